"""The inputs that play a part in a result. The web page leaves out the others, and the workbook has them all."""

from collections.abc import Collection

import pandas as pd

from skerry.analyses.business import Base, BusinessCase
from skerry.parameters import Record
from skerry.reliability.methods import METHODS
from skerry.study.equipment import Asset
from skerry.study.model import Study
from skerry.study.operation import STRATEGIES_BY_KEY
from skerry.summary.inputs import inputs_in_words

# A default of 0 or 1 means that there is no such effect, except for these.
_ALWAYS = ("count", "capital_cost", "discount_rate", "fuel_price_per_l", "share", "customers", "units", "start_h")


def assumptions(case: BusinessCase) -> pd.DataFrame:
    """As `inputs_in_words`, for the groups that the design or its base has."""
    study, method = case.study, case.result.method
    designs = [study, *([case.base.study] if isinstance(case.base, Base) else [])]
    used = {name for design in designs for name, count in design.counts.items() if count}
    idle = _idle_keys(study, used)

    def plays_a_part(record: Record, key: str) -> bool:
        if isinstance(record, Asset) and (
            record.name not in used or (key == "installed_age_years" and not record.installed)
        ):
            return False
        value, default = getattr(record, key), type(record).model_fields[key].default
        if key == "air_density_kg_m3":
            return key in record.given() or bool(getattr(record, "rotor_area_m2", None))
        return key not in idle and (key in _ALWAYS or value not in (0, 1) or value != default)

    settings = [name.replace("-", "_") for name in METHODS if name != method or name == "exact"]
    table = inputs_in_words(study, skip=[*settings, "search", "base"], wanted=plays_a_part)
    table.loc[table["Input"] == "File", "Part"] = "Site"
    # A row for each kind of customer, in place of a table for each.
    kinds = table["Value"].where(table["Input"] == "Kind").ffill().astype(str).str.replace("-", " ").str.capitalize()
    listed = table["Part"].str.startswith("Site, customers")
    labels = kinds.where(table["Input"] == "Number", kinds + ": " + table["Input"].str.lower())
    table = table.assign(Part=table["Part"].mask(listed, "Customers"), Input=table["Input"].mask(listed, labels))[
        ~(listed & (table["Input"] == "Kind"))
    ]
    return table[~(table["Part"].str.startswith("Assumed") & table["Input"].isin(study.counts.keys() - used))]


def _idle_keys(study: Study, used: Collection[str]) -> set[str]:
    """The keys of the site, the dispatch, the economics and the limits that have nothing to act on."""
    generators = [group for group in study.generators if group.name in used]
    has_wind = any(group.name in used for group in study.turbines) or bool(study.harsh_weather)
    needs = {
        ("wind_height_m", "shear_exponent", "wind_scale", "synthetic_wind"): has_wind,
        ("battery_fade", *STRATEGIES_BY_KEY): study.battery and study.battery.name in used,
        ("fuel_price_per_l", "fuel_escalation", "co2_kg_per_l", "min_running_generators"): generators,
        ("restart_minutes",): any(group.trips_per_1000_h for group in generators),
        ("commitment",): len(generators) + bool(study.grid) > 1,
        ("weather",): study.limits.weather != "mean",
        ("currency",): False,
    }
    idle = {key for key, strategies in STRATEGIES_BY_KEY.items() if study.dispatch.strategy not in strategies}
    return idle | {key for keys, met in needs.items() if not met for key in keys}
