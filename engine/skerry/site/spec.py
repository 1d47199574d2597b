"""The [site] table of a study: which files to read, and what they do not say themselves."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from skerry.parameters import Record, about


class SiteFile(Record):
    """One site file. It carries its own bytes, so a study never needs the disk again."""

    path: Annotated[str, about("File", "The file's path, relative to the study file.")]
    content: Annotated[bytes, Field(exclude=True, repr=False)] = b""

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class SiteSpec(Record):
    files: Annotated[tuple[SiteFile, ...], about("Files", "The site's load and weather files.")] = ()
    wind_height_m: Annotated[
        float | None, about("Wind measuring height", "Height at which the wind was measured.", "m", gt=0, le=500)
    ] = None
    shear_exponent: Annotated[
        float | None,
        about("Wind shear exponent", "Power law that lifts the wind to hub height; 1/7 if left out.", ge=0, le=1),
    ] = None
    latitude: Annotated[float | None, about("Latitude", "North is positive.", "°", ge=-90, le=90)] = None
    longitude: Annotated[float | None, about("Longitude", "East is positive.", "°", ge=-180, le=180)] = None
    utc_offset_h: Annotated[
        float | None, about("Time zone", "Local standard time minus UTC.", "h", ge=-12, le=14)
    ] = None
    load_scale: Annotated[float, about("Load scale", "Multiplies every hour's load.", gt=0)] = 1.0
    wind_scale: Annotated[float, about("Wind scale", "Multiplies every hour's wind speed.", ge=0)] = 1.0
