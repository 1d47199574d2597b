"""A complete Study from a site and a brief."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from skerry.arrays import HOURS_PER_YEAR
from skerry.errors import InputError
from skerry.proposal import equipment
from skerry.proposal.brief import TECHNOLOGIES, Brief, Installed, Technology
from skerry.proposal.equipment import nearest_size, round_size
from skerry.site.assemble import load_site
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.study.equipment import PV, Asset, Battery, Generator, Turbine
from skerry.study.model import Study
from skerry.study.output import unit_output
from skerry.study.prices import USUAL_FUEL_PRICE

USUAL_LOLE_H = 24.0
USUAL_AGE_YEARS = 5.0
_STEPS = 12  # Of the range of PV, and of the battery. A range that is too short is widened by the search.
_TURBINES = 5
_LEAST_WIND = 0.12  # The capacity factor below which no turbine pays at any credible fuel price.
_DISPATCH = {"grid_forming": True, "reserve_load_fraction": 0.1, "reserve_renewable_fraction": 0.25}
_DESCRIPTION = (
    "Skerry proposed the equipment of this study from the site's load and weather. The prices, lives, efficiencies "
    "and failure data that are marked as assumed are usual figures, not quotations. The costs are those of the power "
    "plant alone, unless fixed costs for the network, the buildings and the staff are given."
)


class Proposal(NamedTuple):
    study: Study  # Its design is what is installed.
    left_out: dict[Technology, str]  # What may be built but is not proposed, with the reason.


class _Group(NamedTuple):
    asset: Asset
    most_new: int = 0
    known: tuple[str, ...] = ()  # The keys that the planner gave.
    step: int = 1

    @property
    def span(self) -> tuple[int, ...]:
        return self.asset.count, self.asset.count + self.most_new, *[self.step] * (self.step > 1)


def propose(spec: SiteSpec, brief: Brief, name: str = "New study") -> Proposal:
    """Equipment that suits the load and the weather, usual prices, and search ranges that start at what is there."""
    plan = _Plan(spec, brief)
    groups = [*plan.generators(), *plan.arrays(), *plan.turbines(), *plan.batteries()]
    if not any(group.most_new or group.asset.count for group in groups if not isinstance(group.asset, Battery)):
        reasons = " ".join(plan.left_out.values())
        raise InputError(f"Nothing could supply the load. Allow diesel, PV or wind to be built. {reasons}".strip())

    if not plan.has_diesel:
        _check_battery([group.asset for group in groups], brief.lole_h or USUAL_LOLE_H)

    def assets(kind: type[Asset]) -> list[Asset]:
        return [group.asset for group in groups if isinstance(group.asset, kind)]

    fuel_price = brief.fuel_price_per_l or usual_fuel_price(brief)
    economics = {"years": 20, "discount_rate": 0.08, "fuel_price_per_l": fuel_price}
    limits = {"lole_h": brief.lole_h or USUAL_LOLE_H}
    assumed = {name: value for group in groups for name, value in _assumed(group)}
    for table, values in (("economics", economics), ("limits", limits), ("dispatch", _DISPATCH)):
        unstated = {key: value for key, value in values.items() if not getattr(brief, key, None)}
        assumed |= {f"{table}.{key}": value for key, value in unstated.items() if value is not True}
    tables: dict[str, Any] = {
        "name": name,
        "description": _DESCRIPTION,
        "site": plan.spec,
        "generators": assets(Generator),
        "turbines": assets(Turbine),
        "pv": assets(PV),
        "battery": next(iter(assets(Battery)), None),
        "dispatch": _DISPATCH | ({"commitment": "cheapest"} if len(assets(Generator)) > 1 else {}),
        "economics": economics | {"currency": brief.currency},
        "limits": limits | ({"renewable_share": brief.renewable_share} if brief.renewable_share else {}),
        "search": {group.asset.name: group.span for group in groups if group.most_new},
        "assumed": assumed,
    }
    return Proposal(Study.checked(tables), plan.left_out)


def usual_fuel_price(brief: Brief) -> float:
    return float(f"{USUAL_FUEL_PRICE.at(1) * brief.exchange_rate:.3g}")


def missing_weather(site: Site) -> dict[Technology, str]:
    """The technologies that the site has no data for, with what it lacks."""
    series: dict[Technology, tuple[str, Any, Any]] = {
        "pv": ("sun", site.ghi_wm2, site.pv_per_kw),
        "wind": ("wind", site.wind_speed_ms, site.wind_per_kw),
    }
    return {kind: word for kind, (word, first, second) in series.items() if first is None and second is None}


def _check_battery(assets: list[Asset], lole_h: float) -> None:
    """With no diesel, nothing is served while the battery is out, whatever the sizes."""
    bank = next((asset for asset in assets if isinstance(asset, Battery)), None)
    if not bank:
        raise InputError("Wind and sun alone cannot hold up a grid. Allow a battery or diesel to be built.")
    if (out_h := HOURS_PER_YEAR * bank.forced_outage_rate) >= lole_h:
        raise InputError(
            f"The battery is assumed to be out for about {out_h:.0f} hours a year, so no design without diesel can "
            f"keep to {lole_h:g} hours without power. Allow diesel to be built, or accept more hours."
        )


def _assumed(group: _Group) -> Iterator[tuple[str, float]]:
    for key, value in group.asset.given().items():
        if isinstance(value, int | float) and value and key not in ("count", "installed", *group.known):
            yield f"{group.asset.name}.{key}", value


class _Plan:
    def __init__(self, spec: SiteSpec, brief: Brief) -> None:
        self.spec, self.brief, self.site = spec, brief, load_site(spec)
        if (load_kw := self.site.load_kw) is None or not load_kw.any():
            raise InputError("The site has no load yet. List its customers, or upload a load file.")
        if not brief.in_dollars and not brief.per_dollar:
            raise InputError(f"Give the exchange rate, so that the usual prices can be converted to {brief.currency}.")
        if unsized := [TECHNOLOGIES[entry.technology] for entry in brief.installed if not entry.size]:
            raise InputError(f"{unsized[0]} is installed, but its size is missing. Give it, or remove the row.")
        self.per_dollar = brief.exchange_rate
        self.peak_kw, self.mean_kw = float(load_kw.max()), float(load_kw.mean())
        self.median_kw = float(np.median(load_kw))
        self.left_out: dict[Technology, str] = {}
        for technology, word in missing_weather(self.site).items():
            if self._installed(technology):
                raise InputError(f"{TECHNOLOGIES[technology]} is installed, but the site has no {word} data. Add some.")
            if technology in brief.may_build:
                self.left_out[technology] = f"The site has no {word} data."
        # Wind, sun and storage must be far larger where no diesel covers their gaps.
        self.has_diesel = self._may_build("diesel") or bool(self._installed("diesel"))
        self.reach = 1.0 if self.has_diesel and (brief.renewable_share or 0) < 0.9 else 2.0
        self.windy = False

    def generators(self) -> Iterator[_Group]:
        """Two units carry the peak of a village, and four that of a large island, so that a spare costs little."""
        share = 0.55 if self.peak_kw < 4000 else 0.28
        rated_kw = max(round_size(share * self.peak_kw, equipment.GENERATOR_STEPS), 2)
        installed, may_build = self._installed("diesel"), self._may_build("diesel")

        def most_new(unit_kw: float) -> int:
            lacking_kw = self.peak_kw - sum(entry.count * (entry.size or 0) for entry in installed)
            return max(math.ceil(lacking_kw / unit_kw) + 2, 1) * may_build

        alike = next((entry for entry in installed if 0.5 <= (entry.size or 0) / rated_kw <= 2), None)
        for name, entry, size in self._named("diesel", "diesel"):
            group = self._as_installed(equipment.generator(name, size, self.per_dollar), entry)
            yield group._replace(most_new=most_new(size) if entry is alike else 0)
        # With nothing installed, diesel alone is the base of the business case, even if none may be built.
        if not installed or (may_build and not alike):
            new = equipment.generator("new diesel" if installed else "diesel", rated_kw, self.per_dollar)
            yield _Group(new.replace(count=0), most_new(rated_kw))
        # Large sets that idle through a village's quiet hours would make that base too dear, and the payback too short.
        small_kw = max(round_size(max(2 * self.median_kw, rated_kw / 5), equipment.GENERATOR_STEPS), 2)
        if not self.brief.installed and small_kw <= rated_kw / 2:
            small = equipment.generator("small diesel", small_kw, self.per_dollar)
            # A battery carries those hours in a design, and the search is shorter without one more range.
            yield _Group(small.replace(count=0), 3 * (may_build and not self._may_build("battery")))

    def arrays(self) -> Iterator[_Group]:
        for name, entry, size in self._named("pv", "existing PV"):
            yield self._as_installed(equipment.array(name, size, entry.count * size, self.site, self.per_dollar), entry)
        if self._may_build("pv"):
            factor = self._capacity_factor(equipment.array("PV", 1, 1, self.site, 1))
            # Where the sun is weak it is also seasonal, and a larger array only adds to the summer's surplus.
            most_kw = self.reach * self.mean_kw * (10 if factor > 0.14 else 5)
            unit_kw = round_size(most_kw / _STEPS)
            new = equipment.array("PV", unit_kw, most_kw / 2, self.site, self.per_dollar)
            yield _Group(new.replace(count=0), math.ceil(most_kw / unit_kw))

    def turbines(self) -> Iterator[_Group]:
        for name, entry, size in self._named("wind", "existing wind"):
            yield self._as_installed(equipment.turbine(name, size, self.site, self.per_dollar), entry)
        if self._may_build("wind"):
            most_kw = 4 * self.reach * self.mean_kw
            rated_kw = nearest_size(most_kw / _TURBINES, equipment.TURBINES_KW)
            new = equipment.turbine("wind", rated_kw, self.site, self.per_dollar)
            if (factor := self._capacity_factor(new)) < _LEAST_WIND:
                self.left_out["wind"] = f"The wind is too weak: a turbine would average {factor:.0%} of its rating."
            else:
                self.windy = factor > 0.3
                step = max(round(most_kw / rated_kw / _TURBINES), 1)  # Where even the largest turbine is small.
                yield _Group(new.replace(count=0), step * max(math.ceil(most_kw / rated_kw / step), 2), step=step)

    def batteries(self) -> Iterator[_Group]:
        """Call this after `turbines`. Beside the sun a battery carries the night, and beside good wind a few hours."""
        most_kwh = self.reach**2 * self.mean_kw * (8 if self.windy else 28)
        unit_kwh, may_build = round_size(most_kwh / _STEPS), self._may_build("battery")
        if entry := next(iter(self._installed("battery")), None):
            whole_kwh = entry.count * (entry.size or 0)
            entry = entry.model_copy(update={"count": max(round(whole_kwh / unit_kwh), 1)})
            unit_kwh = whole_kwh / entry.count
            group = self._as_installed(equipment.battery(unit_kwh, most_kwh / 2, self.per_dollar, alone=False), entry)
            step = max(round(most_kwh / _STEPS / unit_kwh), 1)
            yield group._replace(most_new=_STEPS * step * may_build, step=step)
        elif may_build:
            new = equipment.battery(unit_kwh, most_kwh / 2, self.per_dollar, alone=not self.has_diesel)
            yield _Group(new.replace(count=0), math.ceil(most_kwh / unit_kwh))

    def _may_build(self, technology: Technology) -> bool:
        return technology in self.brief.may_build and technology not in self.left_out

    def _installed(self, technology: Technology) -> list[Installed]:
        return [entry for entry in self.brief.installed if entry.technology == technology]

    def _named(self, technology: Technology, name: str) -> Iterator[tuple[str, Installed, float]]:
        entries = self._installed(technology)
        for letter, entry in enumerate(entries, start=ord("A")):
            yield name + f" {chr(letter)}" * (len(entries) > 1), entry, entry.size or 0.0

    def _as_installed(self, asset: Asset, entry: Installed) -> _Group:
        age_years = USUAL_AGE_YEARS if entry.age_years is None else entry.age_years
        known = ("rated_kw", "capacity_kwh", *["installed_age_years"] * (entry.age_years is not None))
        return _Group(asset.replace(count=entry.count, installed=entry.count, installed_age_years=age_years), 0, known)

    def _capacity_factor(self, group: PV | Turbine) -> float:
        return float(unit_output(Study(site=self.spec), group).kw.mean()) / (group.rated_kw or 1)
