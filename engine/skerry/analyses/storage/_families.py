"""The kinds of variation under which storage is sized: the cases of Bhuiyan and Yazdani (2010), and three more.

Each family is a function with a row in `FAMILIES`. Start at `variants_of`, at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np

from skerry.analyses.battery import Power, battery_of
from skerry.analyses.left_out import other_outages, rate_notes
from skerry.analyses.options import RepairTime, named, repair_times
from skerry.analyses.scales import amount, load_range_kw, rounded
from skerry.arrays import HOURS_PER_YEAR, Floats
from skerry.errors import InputError
from skerry.parameters import LARGEST, Record, about
from skerry.reliability.methods import METHODS
from skerry.reliability.plant.bank import bank_of
from skerry.reliability.plant.model import plant_of
from skerry.site.clean_file import site_table, wind_columns
from skerry.site.modelled.synthetic import synthetic_load
from skerry.site.synthetic_spec import SyntheticLoad
from skerry.study.equipment import Equipment, Grid, OutageWindow
from skerry.study.model import Study
from skerry.study.operation import Strategy

_WEEK_H, _SEASON_DAYS, _MOST_WIND_YEARS = 168, 45, 6


class Variant(NamedTuple):
    label: str
    study: Study
    power: Power | None = None
    method: str | None = None
    groups: str = ""  # Whose outage rate it varies.


Variants = Iterator[Variant | str]
"""A family yields its curves, and its notes on what was assumed."""


def _percent(rate: float) -> str:
    return f"{100 * rate:g}%"


def _outage_rate(study: Study, options: FamilyOptions) -> Variants:
    groups: list[Equipment] = [group for group in (*study.generators, *study.turbines) if group.count] or [*study.pv]
    if options.group:
        groups = [named(options.group, [asset for asset in study.assets if isinstance(asset, Equipment)], "group")]
    if not groups and study.grid:
        yield from _grid_outages(study, options)
        return
    if not groups:
        raise InputError(
            "The outage-rate family needs a generator, a turbine, PV or a grid. Add one, or choose another family."
        )
    repairs, notes = repair_times(groups, options.repair_hours)
    names = ", ".join(group.name for group in groups)
    yield from (*notes, f"The outage rate is varied for: {names}.")
    yield from rate_notes(study, groups)
    usual = [rate for rate in (0.01, 0.05, 0.1) if any(group.forced_outage_rate != rate for group in groups)]
    by_use = {"running_hours_to_failure", "start_failure"} & set(other_outages(study, groups))
    for rate in options.values or usual:
        label = f"Outage rate {_percent(rate)}" + ", plus failures in use" * bool(by_use)
        rates = {f"{group.name}.forced_outage_rate": rate for group in groups}
        yield Variant(label, study.with_changes(repairs | rates), groups=names)


def _load_model(study: Study, _: FamilyOptions) -> Variants:
    least_kw, _mean_kw, peak_kw = load_range_kw(study)
    span, middle_kw = {"min_kw": least_kw, "peak_kw": peak_kw}, (least_kw + peak_kw) / 2
    recipes = {
        "IEEE RTS load": {"model": "rts", "peak_kw": peak_kw},
        "Uniform load": {"model": "uniform", **span},
        "Normal load": {"model": "normal", "mean_kw": middle_kw, "sd_kw": (peak_kw - least_kw) / 6, **span},
    }
    yield (
        "The load models keep the site's peak, not its energy. The uniform and normal ones also keep its least load, "
        "and the normal one spans that range with six standard deviations."
    )
    for label, recipe in recipes.items():
        load_kw = synthetic_load(
            SyntheticLoad.checked(recipe), study.series.time, np.random.default_rng(study.site.seed)
        )
        if not np.allclose(load_kw, study.series.load_kw):  # type: ignore[arg-type]
            yield Variant(label, _with_series(study, {"load_kw": load_kw}))


def _peak_load(study: Study, options: FamilyOptions) -> Variants:
    peak_kw = load_range_kw(study)[2]
    for wanted_kw in options.values or [rounded(factor * peak_kw) for factor in (0.85, 1.15, 1.3)]:
        scale = study.site.load_scale * wanted_kw / peak_kw
        yield Variant(f"Peak load {amount(wanted_kw, 'kW')}", study.with_changes({"site.load_scale": scale}))


def _require_turbines(study: Study, family: str) -> None:
    if not any(group.count for group in study.turbines):
        raise InputError(f"The {family} family needs a wind turbine. Add one to the design, or choose another family.")


def _wind_year(study: Study, options: FamilyOptions) -> Variants:
    _require_turbines(study, options.family)
    site, study = study.series, study.with_changes({"hybrid.weibull_scale_ms": None, "hybrid.weibull_shape": None})
    winds = wind_columns(site)
    if (years := site.hours // HOURS_PER_YEAR) > 1:
        yield "Each wind year meets the load and the sun of the site's first year."
        early = {
            f"{group.name}.outage_windows": tuple(one for one in group.outage_windows if one.start_h < HOURS_PER_YEAR)
            for group in study.equipment
        }
        if any(windows != study.value_of(parameter) for parameter, windows in early.items()):
            yield "The wind years also have only the fixed outages of the first year."
            study = study.with_changes(early)
        if years > _MOST_WIND_YEARS:
            yield f"Of the site's {years} years of wind, the first {_MOST_WIND_YEARS} are shown."
        for year in range(min(years, _MOST_WIND_YEARS)):
            hours = np.arange(HOURS_PER_YEAR) + year * HOURS_PER_YEAR
            label = f"Wind of {site.time[hours[HOURS_PER_YEAR // 2]].year}"
            yield Variant(label, _with_series(study, {name: series[hours] for name, series in winds.items()}))
        return
    yield (
        "The site has only one year of wind, so the other years are stand-ins: each week is drawn from its own "
        f"wind within {_SEASON_DAYS} days of that date. Real years differ more. Add them to the site to compare them."
    )
    for year in range(1, 4):
        random = np.random.default_rng([study.site.seed, year])
        shifts_h = 24 * random.integers(-_SEASON_DAYS, _SEASON_DAYS + 1, site.hours // _WEEK_H + 1)
        hours = (np.arange(site.hours) + np.repeat(shifts_h, _WEEK_H)[: site.hours]) % site.hours
        yield Variant(f"Stand-in year {year}", _with_series(study, {name: wind[hours] for name, wind in winds.items()}))


def _wind_strength(study: Study, options: FamilyOptions) -> Variants:
    _require_turbines(study, options.family)
    if following := [group.name for group in study.turbines if group.count and group.curve_kind == "series"]:
        raise InputError(
            f"The wind-strength family needs wind speeds and a power curve, but {following[0]} follows an output "
            "series. Give it a curve, or choose another family."
        )
    for factor in options.values or (0.9, 1.1, 1.3):
        changes = {"site.wind_scale": study.site.wind_scale * factor}
        yield Variant(f"Wind speed times {factor:g}", study.with_changes(changes))


def _power_limit(study: Study, options: FamilyOptions) -> Variants:
    peak_kw, charging = load_range_kw(study)[2], options.family == "charge-limit"
    bank = bank_of(study)
    other_kw = min(bank.discharge_limit_kw if charging else bank.charge_limit_kw, LARGEST) or LARGEST
    yield "In each added curve, both of the bank's power limits stay the same at every capacity."
    for limit_kw in options.values or [rounded(share * peak_kw) for share in (0.25, 0.5, 1.0 if charging else 0.75)]:
        label = f"{'Charge' if charging else 'Discharge'} limit {amount(limit_kw, 'kW')}"
        yield Variant(label, study, (limit_kw, other_kw) if charging else (other_kw, limit_kw))


def _grid_outages(study: Study, options: FamilyOptions) -> Variants:
    if study.grid is None:
        study = study.replace(grid=Grid(import_kw=load_range_kw(study)[2]))
        yield "The study has no grid, so the added curves are given one that can carry the peak load."
    assert study.grid
    repairs, notes = repair_times([study.grid], options.repair_hours)
    yield from (*notes, *rate_notes(study, [study.grid]))
    continuous, length_h = options.family == "grid-continuous-outage", options.continuous_outage_h
    share = length_h / min(study.series.hours, HOURS_PER_YEAR)
    if continuous:
        start_h = _hardest_start_h(study, length_h)
        yield (
            f"The continuous outage is part of the rate. It starts on {study.series.time[start_h]:%d %B at %H:%M}, "
            "when wind and sun leave the most load uncovered."
        )
    for rate in options.values or ((0.15,) if continuous else (0.05, 0.1, 0.15)):
        label = f"Grid out {_percent(rate)}"
        yield Variant(label, study.with_changes(repairs | {"grid.forced_outage_rate": rate}))
        if not continuous:
            continue
        if rate < share:
            raise InputError(f"{length_h} h is more than {_percent(rate)} of the time. Shorten it, or raise the rate.")
        window = OutageWindow(start_h=start_h, duration_h=length_h, every_h=HOURS_PER_YEAR)
        changes = {
            "grid.forced_outage_rate": (rate - share) / (1 - share),
            "grid.outage_windows": (*study.grid.outage_windows, window),
        }
        yield Variant(f"{label}, with {length_h} h on end", study.with_changes(repairs | changes))


def _hardest_start_h(study: Study, length_h: int) -> int:
    plant = plant_of(study)
    uncovered_kw = np.maximum(plant.load_kw - plant.renewable_kw, 0)[:HOURS_PER_YEAR]
    return int(np.convolve(uncovered_kw, np.ones(length_h), "valid").argmax()) if length_h < len(uncovered_kw) else 0


def _strategy(study: Study, _: FamilyOptions) -> Variants:
    for strategy in get_args(Strategy):
        if strategy != study.dispatch.strategy:
            yield Variant(strategy, study.with_changes({"dispatch.strategy": strategy}))


def _reserve_soc(study: Study, options: FamilyOptions) -> Variants:
    battery = battery_of(study)
    if study.dispatch.strategy == "standby":
        raise InputError("The standby strategy already keeps the whole charge. Choose another strategy or family.")
    usual = np.linspace(battery.soc_min, battery.soc_max, 4).round(2).clip(max=battery.soc_max).tolist()
    for soc in options.values or [soc for soc in usual if soc != (study.dispatch.reserve_soc or usual[0])]:
        yield Variant(f"Charge kept to {_percent(soc)}", study.with_changes({"dispatch.reserve_soc": soc}))


def _method(study: Study, _: FamilyOptions) -> Variants:
    return (Variant(method, study, method=method) for method in METHODS)


def _with_series(study: Study, series: dict[str, Floats]) -> Study:
    """The study on a site with some series replaced, and the others cut to their length."""
    if scale_ms := study.hybrid.weibull_scale_ms:  # The new site's wind is scaled already.
        study = study.with_changes({"hybrid.weibull_scale_ms": scale_ms * study.site.wind_scale})
    rewritten = site_table(study.series, series, "variant.csv")
    return study.replace(site=rewritten | {key: getattr(study.site, key) for key in ("shear_exponent", "elevation_m")})


class _Family(NamedTuple):
    label: str
    variants: Callable[[Study, FamilyOptions], Variants]
    takes_values: bool = True
    of_shares: bool = False


FAMILIES = {
    "none": _Family("Nothing", lambda *_: iter(()), takes_values=False),
    "outage-rate": _Family("Outage rates", _outage_rate, of_shares=True),
    "load-model": _Family("Load models", _load_model, takes_values=False),
    "peak-load": _Family("Peak loads", _peak_load),
    "wind-year": _Family("Wind years", _wind_year, takes_values=False),
    "wind-strength": _Family("Wind strengths", _wind_strength),
    "charge-limit": _Family("Charge limits", _power_limit),
    "discharge-limit": _Family("Discharge limits", _power_limit),
    "grid-outage-rate": _Family("Grid outage rates", _grid_outages, of_shares=True),
    "grid-continuous-outage": _Family("A long grid outage", _grid_outages, of_shares=True),
    "strategy": _Family("Dispatch strategies", _strategy, takes_values=False),
    "reserve-soc": _Family("Charges kept for outages", _reserve_soc, of_shares=True),
    "method": _Family("Reliability methods", _method, takes_values=False),
}
Family = Literal[*FAMILIES]  # type: ignore[valid-type]


class FamilyOptions(Record):
    family: Annotated[Family, about("Compare", "What differs from curve to curve, beside the design's own.")] = (
        "outage-rate"
    )
    values: Annotated[
        tuple[float, ...],
        about(
            "Values",
            "One for each curve: outage rates and kept charges as fractions, peak loads and power limits in kW, or "
            "factors on the wind speed. If left out, they are scaled to the study.",
            max_length=8,
        ),
    ] = ()
    group: Annotated[
        str | None,
        about("Group", "Whose outage rate varies. If left out, that of every generator and turbine.", advanced=True),
    ] = None
    repair_hours: RepairTime = None
    continuous_outage_h: Annotated[
        int, about("Continuous grid outage", "Its length, once a year.", "h", advanced=True, ge=1, le=4000)
    ] = 96


def variants_of(study: Study, options: FamilyOptions) -> tuple[list[Variant], list[str]]:
    """The curves to set beside the design's own, and notes."""
    family = FAMILIES[options.family]
    if options.values and not family.takes_values:
        raise InputError(f"The {options.family} family takes no values. Leave them out, or choose another family.")
    if options.group and options.family != "outage-rate":
        raise InputError("Only the outage-rate family takes a group. Leave it out, or choose that family.")
    if options.values and min(options.values) < 0:
        raise InputError(f"values holds {min(options.values):g}. Give numbers of 0 or more.")
    items = list(family.variants(study, options))
    variants = {item.label: item for item in items if isinstance(item, Variant)}
    return list(variants.values()), [item for item in items if isinstance(item, str)]
