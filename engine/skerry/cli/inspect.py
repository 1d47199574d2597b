"""`skerry inspect`: what a site file holds."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from skerry.cli._settings import values_of
from skerry.cli._shared import Json, print_json, print_notes, print_table
from skerry.errors import InputError

if TYPE_CHECKING:
    from skerry.site.spec import SiteFile

_KIND_HELP = "What it holds, if it does not say: load, wind_speed, irradiance, temperature, pv_output or wind_output."


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A load or weather file.")],
    kind: Annotated[str | None, typer.Option("--as", metavar="KIND", help=_KIND_HELP)] = None,
    answers: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="An answer, as a study would state it: --set unit=MW."),
    ] = None,
    record: Annotated[
        Path | None,
        typer.Option("--corrects", metavar="FILE", help="A long wind record. Shows how this mast would correct it."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what a site file holds, and how Skerry reads it."""
    from skerry.site.columns.unused import unused_note
    from skerry.site.formats.disk import read_bytes
    from skerry.site.inspection import Ambiguity
    from skerry.site.kinds import QUANTITIES
    from skerry.site.notation.zones import zone_label
    from skerry.site.reader import read_file
    from skerry.site.series import WARNING
    from skerry.site.spec import SiteFile

    stated = values_of(answers or [], SiteFile) | ({"kind": kind} if kind else {})
    try:
        site_file = SiteFile.checked(stated | {"path": str(file), "content": read_bytes(file)})
        inspection = read_file(site_file)
    except Ambiguity as question:
        options = ["--as KIND"] if question.key == "kind" else [f"--set {question.key}=VALUE"]
        options += [f"--as {question.kind}"] if question.kind else []
        raise InputError(f"{question} Here: {' '.join(options)}.") from None
    correction = _correction(site_file, record) if record else None
    if as_json:
        print_json(inspection.to_json() | ({"wind_correction": correction} if correction else {}))
        return
    hours, offset_h = inspection.hours, inspection.clock_offset_h
    span = f"{hours[0]:%Y-%m-%d %H:%M} to {hours[-1]:%Y-%m-%d %H:%M}" if inspection.dated else f"{len(hours):,} hours"
    clock = "local time" if offset_h is None else zone_label(offset_h)
    size = f"{inspection.rows:,} rows {inspection.step_minutes:g} minutes apart"
    print(f"{file.name}: {inspection.source or 'a table'}, {size}")
    print(f"{span}, {clock}")
    if inspection.place.latitude is not None and inspection.place.longitude is not None:
        print(f"Latitude {inspection.place.latitude:g}, longitude {inspection.place.longitude:g}")
    rows = [
        (
            QUANTITIES[one.kind].label
            + (f" at {one.height_m:g} m" if one.height_m else "")
            + " (not used)" * (not one.used),
            one.column,
            one.unit + " (assumed)" * one.unit_assumed,
            f"{one.mean:,.5g} {QUANTITIES[one.kind].unit}",
            f"{one.maximum:,.5g}",
            f"{one.repairs.get('missing hours', 0):,}",
        )
        for one in inspection.series
    ]
    print_table("Series", ["Kind", "Column", "Unit", "Mean", "Highest", "Missing hours"], rows)
    every_unused = unused_note(inspection.unused_columns, len(inspection.unused_columns))
    notes = [every_unused if note == unused_note(inspection.unused_columns) else note for note in inspection.notes]
    if correction:  # The file's own warnings are for a site made from it alone.
        notes = correction["notes"]
    print_notes(note for note in notes if WARNING not in note)
    for warning in (note for note in notes if WARNING in note):
        Console().print(Text(warning, style="bold"))


def _correction(mast: "SiteFile", record: Path) -> dict[str, Any]:
    from skerry.site.assemble import load_site
    from skerry.site.formats.disk import read_bytes
    from skerry.site.spec import SiteSpec

    files = [
        {"path": str(record), "content": read_bytes(record), "long_gaps": "fill"},
        mast.replace(corrects_wind=True),
    ]
    site = load_site(SiteSpec.checked({"files": files}))
    if site.wind_correction is None or site.wind_speed_ms is None:
        raise InputError(f"{mast.path} cannot correct {record}, because its wind speed is ignored.")
    figures = {key: getattr(site.wind_correction, key) for key in ("overlap_h", "correlation", "slope", "offset_ms")}
    mean_ms, height_m = float(site.wind_speed_ms.mean()), site.wind_height_m
    result = f"The corrected wind has a mean of {mean_ms:.2f} m/s over {site.hours:,} hours."
    return figures | {"height_m": height_m, "mean_ms": mean_ms, "notes": [*site.notes, result]}
