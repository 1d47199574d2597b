"""Every name that a release has made public still exists. interface.toml records them, and only ever grows."""

import inspect
import tomllib
from dataclasses import fields
from pathlib import Path

import typer
from odd_studies import ODD_STUDIES
from pages_driver import PAGE_NAMES
from sizing_cases import flat_load

import skerry
from _parts.navigation import MOVED
from skerry.analyses.answer import Answer
from skerry.analyses.catalogue import analysis_module, analysis_names
from skerry.cli import application
from skerry.parameters import records_in
from skerry.result import Cause, GeneratorUse, LoadPointResult, PlannedOutage
from skerry.site.assemble import load_site
from skerry.site.spec import SiteSpec


def study_keys(record, path="study"):
    yield path, [key for key, field in record.model_fields.items() if not field.exclude]
    for key, field in record.model_fields.items():
        for inner in records_in(field.annotation):
            yield from study_keys(inner, f"{path}.{key}")


def present():
    functions = {name: item for name in skerry.__all__ if inspect.isfunction(item := getattr(skerry, name))}
    functions |= {"load_site": load_site, "SiteSpec.checked": SiteSpec.checked}
    site = load_site(SiteSpec.checked({"synthetic_load": {"model": "rts", "peak_kw": 1}}))
    commands = typer.main.get_command(application()).commands
    results = (GeneratorUse, LoadPointResult, Cause, PlannedOutage, Answer)
    real = ODD_STUDIES["real plant"]
    years = real.replace(
        site={"synthetic_load": {"model": "rts", "peak_kw": 99}, "synthetic_wind": {"mean_ms": 7}, "synthetic_years": 2}
    )
    growing = years.with_changes({"economics.load_growth": 0.01, "economics.years": 2})
    result = skerry.evaluate(growing, "monte-carlo", years=4).to_dict()
    return {
        "names": {"skerry": skerry.__all__, "pages": [*PAGE_NAMES, *MOVED]},
        "arguments": {name: list(inspect.signature(function).parameters) for name, function in functions.items()},
        "flags": {
            name: [flag for option in command.params for flag in option.opts if flag.startswith("-")]
            for name, command in commands.items()
        },
        "results": {kind.__name__: [field.name for field in fields(kind)] for kind in results}
        | {"Result": [*(field.name for field in fields(skerry.Result)), *result]}
        | {"risk_by_cause": list(result["risk_by_cause"]), "by_weather_year": list(result["by_weather_year"][0])}
        | {"replay": [column.split()[0] for column in skerry.replay(real)]}
        | {"Sizing": list(skerry.size(flat_load()).to_dict())}
        | {"Site": [name for name in dir(site) if not name.startswith("_")]},
        "options": {name: list(analysis_module(name).Options.model_fields) for name in analysis_names()},
        "keys": dict(study_keys(skerry.Study)),
    }


def test_the_public_names_are_the_recorded_ones():
    """After adding a name on purpose, add it to the record. Never take one out, or reorder arguments."""
    recorded, now = tomllib.loads(Path(__file__).with_name("interface.toml").read_text("utf-8")), present()
    del recorded["answers"]  # Held where the analyses are run.
    for kind, owners in recorded.items():
        order = list if kind == "arguments" else set
        assert {owner: order(names) for owner, names in now[kind].items()} == {
            owner: order(names.split()) for owner, names in owners.items()
        }
