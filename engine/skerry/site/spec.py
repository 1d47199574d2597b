"""The [site] table of a study: which files to read, and what they do not say themselves."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from skerry.parameters import Record, about
from skerry.site.kinds import LONGEST_YEARS, Kind
from skerry.site.synthetic_spec import Customers, SyntheticLoad, SyntheticSun, SyntheticWind

Column = Annotated[str | int | None, about("Column", "The column's name, or its number counted from 1.")]
Unit = Annotated[str | None, about("Unit", "The column's unit, such as MW, kWh, km/h or kW/m2.")]
Height = Annotated[
    float | None,
    about("Measuring height", "Of the wind speed. Where a file has several, it chooses one.", "m", gt=0, le=500),
]
Capacity = Annotated[
    float | None, about("Installed capacity", "Of the plant whose output the column holds.", "kW", gt=0)
]


class SeriesChoice(Record):
    """What the planner states about one series of a file."""

    kind: Annotated[Kind, about("Series", "What the column holds.")]
    column: Column = None
    unit: Unit = None
    height_m: Height = None
    capacity_kw: Capacity = None


SERIES_KEYS = tuple(SeriesChoice.model_fields)
SYNTHETIC_KEYS: dict[Kind, str] = {
    "load": "synthetic_load",
    "wind_speed": "synthetic_wind",
    "irradiance": "synthetic_sun",
}
ADJUSTING_KEYS: dict[Kind, str] = {"load": "add_load", "wind_speed": "corrects_wind"}


class SiteFile(Record):
    """One site file. It carries its own bytes, so a study never needs the disk again."""

    path: Annotated[str, about("File", "The file's path, relative to the study file.")]
    content: Annotated[bytes, Field(exclude=True, repr=False)] = b""
    kind: Annotated[Kind | None, about("Series", "The series that column, unit and height_m apply to.")] = None
    column: Column = None
    unit: Unit = None
    height_m: Height = None
    capacity_kw: Capacity = None
    series: Annotated[
        tuple[SeriesChoice, ...], about("Several series", "The same answers, for each of several series.")
    ] = ()
    ignore: Annotated[tuple[Kind, ...], about("Leave out", "Series of this file that are not to be used.")] = ()
    time_zone: Annotated[
        str | float | None,
        about("Clock", 'The zone of the timestamps: "UTC", hours from UTC, a name such as "Europe/Paris", or "local".'),
    ] = None
    date_order: Annotated[
        Literal["day-first", "month-first", "year-first"] | None, about("Date order", "How 01/02/03 is meant.")
    ] = None
    stamps: Annotated[
        Literal["start", "end"] | None, about("Stamps mark", "The start or the end of each reading's interval.")
    ] = None
    step_minutes: Annotated[
        float | None, about("Step", "Time between the rows of a file that has no clock.", "min", ge=1, le=60)
    ] = None
    decimal: Annotated[Literal["point", "comma"] | None, about("Decimal mark", "How 1,234 and 1.234 are meant.")] = None
    sheet: Annotated[str | None, about("Sheet", "The sheet of a workbook, or the file in a zip archive.")] = None
    rows: Annotated[
        str | None, about("Rows", 'Which rows to keep where several meters share a file, as "Meter = A".')
    ] = None
    negative_load: Annotated[
        Literal["zero", "gap", "flip"] | None,
        about("Negative load", "Count it as zero, treat it as missing, or flip the sign of the whole column."),
    ] = None
    long_gaps: Annotated[
        Literal["fill", "trim", "zero"] | None,
        about("Long gaps", "Fill them from nearby days, trim to the longest stretch without one, or count zero."),
    ] = None
    add_load: Annotated[bool, about("Add to the other load", "Its load is added to the site's other load.")] = False
    corrects_wind: Annotated[
        bool, about("Correct the long record", "Its wind is a mast's, and corrects the longer record of another file.")
    ] = False

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value

    @field_validator("time_zone", "column", mode="before")
    @classmethod
    def _text_or_number(cls, value: Any) -> Any:
        if not isinstance(value, str | int | float | None):
            raise ValueError("give one text in quotes, or one number.")
        return value

    @model_validator(mode="after")
    def _one_answer_a_series(self) -> Self:
        kinds = [choice.kind for choice in self.series] + [self.kind]
        if twice := next((kind for kind in kinds if kind and kinds.count(kind) > 1), None):
            raise ValueError(f"{twice} is described twice. Keep one description.")
        return self

    def adjusts(self, kind: Kind) -> bool:
        """Whether its series of this kind changes another file's, and does not compete with it."""
        return kind in ADJUSTING_KEYS and getattr(self, ADJUSTING_KEYS[kind])

    def answered(self, key: str, value: object, kind: Kind | None = None) -> Self:
        """A copy with the answer to a `Guess` or an `Ambiguity`, which gives `key` and `kind`. None withdraws it."""
        if key == "ignore" and isinstance(value, str):
            return self.replace(ignore=tuple(dict.fromkeys((*self.ignore, value))))
        if key not in SERIES_KEYS or kind in (None, self.kind):
            return self.replace(**{key: value})
        old = next((choice.given() for choice in self.series if choice.kind == kind), {"kind": kind})
        return self.replace(series=(*(choice for choice in self.series if choice.kind != kind), old | {key: value}))


class Scaling(Record):
    kind: Annotated[Kind, about("Series", "The series to scale.")]
    peak: Annotated[float | None, about("Peak", "Its highest hour, in kW, m/s, W/m², °C or kW per kW.", gt=0)] = None
    mean: Annotated[float | None, about("Mean", "Its mean, in kW, m/s, W/m², °C or kW per kW.", gt=0)] = None
    height_m: Annotated[
        float | None, about("At a height of", "For a wind atlas's mean: the height that it is for.", "m", gt=0, le=500)
    ] = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.peak is None) == (self.mean is None):
            raise ValueError("give either peak or mean.")
        if self.height_m and (self.kind != "wind_speed" or self.peak):
            raise ValueError("height_m goes only with the mean of a wind_speed. Leave it out.")
        return self


class SiteSpec(Record):
    files: Annotated[tuple[SiteFile, ...], about("Files", "The site's load and weather files.")] = ()
    wind_height_m: Annotated[
        float | None, about("Wind measuring height", "Height at which the wind was measured.", "m", gt=0, le=500)
    ] = None
    shear_exponent: Annotated[
        float | None,
        about(
            "Wind shear exponent",
            "Power law that lifts the wind to hub height. If left out, it comes from two heights, or else is 1/7.",
            share=False,
            ge=0,
            le=1,
        ),
    ] = None
    latitude: Annotated[float | None, about("Latitude", "North is positive.", "°", ge=-90, le=90)] = None
    longitude: Annotated[float | None, about("Longitude", "East is positive.", "°", ge=-180, le=180)] = None
    utc_offset_h: Annotated[float | None, about("Time zone", "Local standard time minus UTC.", "h", ge=-12, le=14)] = (
        None
    )
    elevation_m: Annotated[
        float | None,
        about("Elevation", "Above sea level. With it, turbines follow the density of the air.", "m", ge=-500, le=6000),
    ] = None
    load_scale: Annotated[float, about("Load scale", "Multiplies every hour's load.", gt=0)] = 1.0
    wind_scale: Annotated[float, about("Wind scale", "Multiplies every hour's wind speed.", ge=0)] = 1.0
    scale_to: Annotated[
        tuple[Scaling, ...],
        about("Scale to", "Series to scale to a peak or a mean, before load_scale and wind_scale.", advanced=True),
    ] = ()
    customers: Annotated[
        tuple[Customers, ...],
        about("Customers", "Their load is modelled, and added to any other load of the site.", max_length=100),
    ] = ()
    synthetic_load: Annotated[SyntheticLoad | None, about("Synthetic load", "A modelled load.")] = None
    synthetic_wind: Annotated[SyntheticWind | None, about("Synthetic wind", "A modelled wind speed.")] = None
    synthetic_sun: Annotated[SyntheticSun | None, about("Synthetic sun", "A modelled irradiance.")] = None
    synthetic_years: Annotated[
        int, about("Synthetic years", "Length of a site that has no files.", ge=1, le=LONGEST_YEARS, advanced=True)
    ] = 1
    seed: Annotated[int, about("Seed", "The same seed gives the same synthetic series.", ge=0, advanced=True)] = 0

    @model_validator(mode="after")
    def _one_target_a_series(self) -> Self:
        if len({scaling.kind for scaling in self.scale_to}) < len(self.scale_to):
            raise ValueError("scale_to names a series twice. Keep one entry for each.")
        return self
