"""The Study: everything that the planner describes, immutable and validated."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Annotated, Any, Self, get_args

from pydantic import Field, field_validator, model_validator
from pydantic.fields import FieldInfo

from skerry.errors import InputError
from skerry.parameters import Record, about, nearest, records_in
from skerry.site.assemble import load_site
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.study.equipment import LARGEST_COUNT, PV, Asset, Battery, Converter, Equipment, Generator, Grid, Turbine
from skerry.study.hazards import GRID, CommonOutage, HarshWeather
from skerry.study.methods import Exact, Hybrid, MonteCarlo, Multistate
from skerry.study.operation import Dispatch, LoadPoint, RandomSun, Strategy
from skerry.study.planning import Economics, Limits
from skerry.study.size_limits import LONGEST_DESIGN_NAME, MOST_DESIGNS, check_files

FORMAT = 1
STRATEGY_KEY = "strategy"
SEARCHED_SETTINGS = (STRATEGY_KEY, "reserve_soc")
"""The keys of [dispatch] for which [search] may list values to try."""


class Study(Record):
    format: Annotated[int, about("Format", "Version of the file format.")] = FORMAT
    name: Annotated[str, about("Name", "Names the study in pages and reports.", max_length=200)] = "Untitled study"
    description: Annotated[str, about("Description", "Sources and assumptions, for the reader.", max_length=5000)] = ""
    site: Annotated[SiteSpec, about("Site", "Where the hourly load and weather come from: a [site] table.")]
    generators: Annotated[tuple[Generator, ...], about("Generators", "Groups start in the order listed.")] = ()
    turbines: Annotated[tuple[Turbine, ...], about("Wind turbines", "Groups of identical turbines.")] = ()
    pv: Annotated[tuple[PV, ...], about("PV", "Groups of identical arrays.")] = ()
    battery: Annotated[Battery | None, about("Battery", "The bank fails as a whole.")] = None
    converter: Annotated[
        Converter | None, about("Battery converter", "Limits the bank's charging and discharging power.")
    ] = None
    grid: Annotated[Grid | None, about("Grid", "A weak connection to a larger grid.")] = None
    harsh_weather: Annotated[
        tuple[HarshWeather, ...],
        about("Harsh weather", "Weather in which units fail more, or are repaired more slowly."),
    ] = ()
    common_outages: Annotated[
        tuple[CommonOutage, ...], about("Common outages", "Events that take whole groups out together.")
    ] = ()
    load_points: Annotated[tuple[LoadPoint, ...], about("Load points", "Shed in the order listed.")] = ()
    random_sun: Annotated[RandomSun | None, about("Random sun", "PV output drawn from a Beta distribution.")] = None
    dispatch: Annotated[Dispatch, about("Dispatch", "How the system is run.")] = Dispatch()
    economics: Annotated[Economics, about("Economics", "Prices and discounting.")] = Economics()
    limits: Annotated[Limits, about("Limits", "What a design must achieve.")] = Limits()
    search: Annotated[
        dict[str, tuple[Any, ...]],
        about(
            "Search",
            'By group name, [fewest, most] or [fewest, most, step]. "strategy" and "reserve_soc" list values to try.',
        ),
    ] = {}  # noqa: RUF012 (pydantic copies defaults)
    base: Annotated[
        dict[str, Any],
        about(
            "Base",
            "By group name, the units of the design that the business case compares with. A group left out has its "
            "installed units.",
        ),
    ] = {}  # noqa: RUF012
    exact: Annotated[Exact, about("Exact method", "Settings of the exact method.")] = Exact()
    monte_carlo: Annotated[MonteCarlo, about("Monte Carlo", "Settings of the simulation.")] = MonteCarlo()
    multistate: Annotated[Multistate, about("Multistate method", "Typical days and state counts.")] = Multistate()
    hybrid: Annotated[Hybrid, about("Hybrid method", "Settings of the capacity table.")] = Hybrid()
    assumed: Annotated[
        dict[str, float],
        about(
            "Assumed",
            'Values that were assumed, not known, as `"diesel.capital_cost" = 30000`. A parameter is marked as assumed '
            "while it has that value. This changes no result.",
        ),
    ] = {}  # noqa: RUF012
    # The designs kept for comparison: a Study for each name. They are no input, so no key of the file holds them.
    designs: Annotated[dict[str, Any], Field(exclude=True, repr=False)] = {}  # noqa: RUF012

    @property
    def series(self) -> Site:
        """The site's hourly series."""
        return load_site(self.site)

    @property
    def renewables(self) -> tuple[Turbine | PV, ...]:
        return (*self.turbines, *self.pv)

    @property
    def equipment(self) -> tuple[Equipment, ...]:
        """Every group that can fail, the grid aside."""
        return (*self.generators, *self.renewables, *filter(None, [self.battery]))

    @property
    def assets(self) -> tuple[Asset, ...]:
        """Every group that has a count and a cost."""
        return (*self.equipment, *filter(None, [self.converter]))

    @property
    def counts(self) -> dict[str, int]:
        return {asset.name: asset.count for asset in self.assets}

    @property
    def settings_to_try(self) -> dict[str, tuple[Any, ...]]:
        """The values that [search] lists, by key of [dispatch]. A group with the name of such a key is a group."""
        keys = [key for key in SEARCHED_SETTINGS if key in self.search and key not in self.counts]
        return {key: tuple(dict.fromkeys(self.search[key])) for key in keys}

    def __hash__(self) -> int:
        return hash((self.site, self.assets, self.dispatch))

    def fingerprint(self) -> str:
        """A digest of every input, site data included. Equal digests give equal results."""
        digest = hashlib.sha256(self.model_dump_json().encode())
        for file in self.site.files:
            digest.update(hashlib.sha256(file.content).digest())
        return digest.hexdigest()

    def value_of(self, parameter: str) -> Any:
        """The value of a parameter such as "diesel.count" or "economics.fuel_price_per_l"."""
        table, index, key = self._locate(parameter)
        record = getattr(self, table)
        return getattr(record if index is None else record[index], key)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy. Each key is a group's name or a table's, a dot, and a key of the study file."""
        by_record: dict[tuple[str, int | None], dict[str, Any]] = defaultdict(dict)
        for parameter, value in changes.items():
            table, index, key = self._locate(parameter)
            by_record[table, index][key] = value
        tables = self.given()
        for (table, index), values in by_record.items():
            old = tables.get(table, getattr(self, table))
            if index is None:
                tables[table] = old.checked(old.given() | values, table)
            else:
                tables[table] = (*old[:index], old[index].replace(**values), *old[index + 1 :])
        return self.checked(tables)

    def with_counts(self, counts: Mapping[str, int]) -> Self:
        """A copy with other numbers of units, by group name."""
        return self.with_changes({f"{name}.count": count for name, count in counts.items()})

    def _locate(self, parameter: str) -> tuple[str, int | None, str]:
        owner, _, key = parameter.rpartition(".")
        places: list[tuple[str, str, int | None, Record]] = []
        for table, value in vars(self).items():
            if isinstance(value, tuple):
                places += [(record.name, table, index, record) for index, record in enumerate(value)]
            elif isinstance(value, Record):
                places += [(name, table, None, value) for name in (vars(value).get("name", table), table)]
        named = [place for place in places if place[0] == owner]
        for _, table, position, record in named:
            if key in type(record).model_fields:
                return table, position, key
        if named:
            raise InputError(f"{owner} has no key {key}. {nearest(key, list(type(named[0][3]).model_fields))}")
        known = list(dict.fromkeys(place[0] for place in places))
        raise InputError(f"{parameter} should be a group or table, a dot and a key. {nearest(owner or key, known)}")

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(
                f"this Skerry reads format {FORMAT}, not {version}. Upgrade Skerry, or correct the number."
            )
        return version

    @field_validator("designs")
    @classmethod
    def _designs_are_studies(cls, designs: dict[str, Any]) -> dict[str, Any]:
        if not all(isinstance(design, Study) for design in designs.values()):
            raise ValueError("each must be a Study. A study file cannot hold them: keep designs in the dashboard.")
        if len(designs) > MOST_DESIGNS:
            raise ValueError(f"the limit is {MOST_DESIGNS} kept designs. Remove one first.")
        if not all(0 < len(name) <= LONGEST_DESIGN_NAME for name in designs):
            raise ValueError(f"give each a name of 1 to {LONGEST_DESIGN_NAME} characters.")
        return {name: design.replace(designs={}) if design.designs else design for name, design in designs.items()}

    @model_validator(mode="after")
    def _can_be_saved(self) -> Self:
        check_files(self.site.files, (file for design in self.designs.values() for file in design.site.files))
        return self

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        parts: tuple[Any, ...] = (*self.assets, *self.load_points, *self.harsh_weather, *self.common_outages)
        names = Counter(part.name for part in parts)
        for name, uses in names.items():
            if uses > 1:
                raise ValueError(
                    f'The name "{name}" is used {uses} times. Give each group, load point and event its own.'
                )
        if STRATEGY_KEY in self.counts:
            raise ValueError(f'The name "{STRATEGY_KEY}" is reserved in [search]. Give the group another.')
        if self.converter and not self.battery:
            raise ValueError("converter is given without a battery. Add a [battery], or remove the [converter].")
        total = sum(point.share for point in self.load_points)
        if self.load_points and not math.isclose(total, 1, abs_tol=1e-3):
            raise ValueError(
                f"The load points' shares add up to {total:.4g} times the load. Make them add up to 1, or 100%."
            )
        return self

    @model_validator(mode="after")
    def _hazards_strike_groups(self) -> Self:
        known = [*(group.name for group in self.equipment), *[GRID] * bool(self.grid)]
        for table in ("harsh_weather", "common_outages"):
            for entry in getattr(self, table):
                for name in entry.groups:
                    if name not in known:
                        raise ValueError(
                            f'{table}["{entry.name}"].groups has "{name}", which is not a group that can fail. '
                            f"{nearest(name, known)}"
                        )
        return self

    @model_validator(mode="after")
    def _charges_can_be_reached(self) -> Self:
        dispatch, highest = self.dispatch, {"battery.soc_max": self.battery.soc_max if self.battery else 1.0}
        set_point = {} if dispatch.soc_set_point is None else {"dispatch.soc_set_point": dispatch.soc_set_point}
        for key, ceilings in (("reserve_soc", highest), ("run_on_to_soc", highest | set_point)):
            for name, ceiling in ceilings.items():
                if (soc := getattr(dispatch, key) or 0) > ceiling:
                    raise ValueError(
                        f"dispatch.{key} ({soc:g}) is above {name} ({ceiling:g}), so generators could never charge the "
                        "battery that far. Lower the first, or raise the second."
                    )
        return self

    @model_validator(mode="after")
    def _search_is_valid(self) -> Self:
        for name, span in self.search.items():
            if name == STRATEGY_KEY:
                if not span or any(strategy not in get_args(Strategy) for strategy in span):
                    raise ValueError(f"search.strategy must list some of: {', '.join(get_args(Strategy))}.")
            elif name == "reserve_soc" and name not in self.counts:
                highest = self.battery.soc_max if self.battery else 1.0
                if not span or not all(
                    isinstance(soc, int | float) and type(soc) is not bool and 0 <= soc <= highest for soc in span
                ):
                    raise ValueError(
                        f"search.reserve_soc ({', '.join(map(repr, span))}) must list states of charge, each from 0 to "
                        f"battery.soc_max ({highest:g}): 30% is 0.3."
                    )
            elif name not in self.counts:
                raise ValueError(f"search.{name} is not the name of a group. {nearest(name, list(self.counts))}")
            elif not _is_range(span):
                raise ValueError(
                    f"search.{name} is {list(span)}. Give whole numbers from 0 to {LARGEST_COUNT}, the smaller first: "
                    "[fewest, most] or [fewest, most, step]."
                )
        return self

    @model_validator(mode="after")
    def _base_is_valid(self) -> Self:
        for name, count in self.base.items():
            if name not in self.counts:
                raise ValueError(f"base.{name} is not the name of a group. {nearest(name, list(self.counts))}")
            if not _is_range((count, count)):
                raise ValueError(
                    f"base.{name} is {count!r:.60}. Give a whole number of units from 0 to {LARGEST_COUNT}."
                )
        return self


def field_of(study: Study, parameter: str) -> FieldInfo:
    """The declaration of a parameter such as "diesel.count"."""
    table, _, key = study._locate(parameter)
    return next(records_in(Study.model_fields[table].annotation)).model_fields[key]


def require_study(study: object) -> None:
    """For the public functions, where a caller may pass a path by mistake."""
    if not isinstance(study, Study):
        raise InputError(f"study is a {type(study).__name__}, not a Study. Read one with skerry.load_study(path).")


def with_sampling(study: Study, years: int | None = None, seed: int | None = None) -> Study:
    """The study with those of Monte Carlo's years and seed that are given."""
    given = {f"monte_carlo.{key}": value for key, value in (("years", years), ("seed", seed)) if value is not None}
    return study.with_changes(given) if given else study


def _is_range(span: tuple[Any, ...]) -> bool:
    whole = len(span) in (2, 3) and all(type(number) is int for number in span)
    return whole and 0 <= span[0] <= span[1] <= LARGEST_COUNT and all(step >= 1 for step in span[2:])
