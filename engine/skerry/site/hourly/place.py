"""The position, time zone and wind height of the site: as the study states them, or else from the files."""

from pathlib import PurePath

from skerry.site.hourly.sequences import Files, Segment
from skerry.site.inspection import Log, Place
from skerry.site.kinds import QUANTITIES
from skerry.site.notation.zones import zone_label
from skerry.site.spec import SiteSpec

_FAR_APART_DEG = 1.5


def site_place(spec: SiteSpec, files: Files, log: Log) -> Place:
    latitude, longitude, offset_h = spec.latitude, spec.longitude, spec.utc_offset_h
    for file, inspection in files:
        theirs = inspection.place
        latitude = theirs.latitude if latitude is None else latitude
        longitude = theirs.longitude if longitude is None else longitude
        pairs = (theirs.latitude, latitude), (theirs.longitude, longitude)
        if any(one is not None and other is not None and abs(one - other) > _FAR_APART_DEG for one, other in pairs):
            log.note(f"Warning: {file.path} is for {theirs.latitude}°, {theirs.longitude}°, far from the site's place.")
    if offset_h is not None:
        return Place(latitude, longitude, offset_h)
    # A load file uses the zone of the local people, so its zone is preferred.
    ordered = sorted(files, key=lambda pair: not any(one.kind == "load" for one in pair[1].series))
    zoned = [(file, inspection) for file, inspection in ordered if inspection.place.utc_offset_h is not None]
    on_utc = [file for file, inspection in files if inspection.clock_offset_h is not None]
    if zoned:
        offset_h, origin = zoned[0][1].place.utc_offset_h, zoned[0][0].path
    elif longitude is not None and (on_utc or spec.longitude is None or spec.synthetic_sun):
        offset_h, origin = float(round(longitude / 15)), "its longitude"
    elif on_utc:
        log.note(
            f"Warning: {on_utc[0].path} is in UTC, and nothing gives the site's time zone, so UTC is used as local "
            "time. Set site.utc_offset_h."
        )
        return Place(latitude, longitude, 0.0)
    if offset_h is not None:
        log.note(f"The site's time zone, {zone_label(offset_h)}, is from {origin}. If wrong, set site.utc_offset_h.")
    return Place(latitude, longitude, offset_h)


def site_wind_height_m(spec: SiteSpec, segments: list[Segment], files: Files, log: Log) -> float | None:
    if not segments:
        return spec.wind_height_m
    name, wind, stated_m = segments[0].name, segments[0].series, spec.wind_height_m
    differs = bool(stated_m and wind.height_m and abs(wind.height_m - stated_m) >= 0.5)
    if differs and (owner := _file_at_height(stated_m, segments, files)):
        log.note(
            f"Warning: the site.wind_height_m of {stated_m:g} m was taken to describe {owner}, whose wind is not "
            f"used. The wind of {name} keeps its own height of {wind.height_m:g} m."
        )
        return wind.height_m
    if differs and (not wind.height_assumed or segments[0].inspection.modelled):
        log.note(
            f"Warning: {name} gives the wind at {wind.height_m:g} m, but the site.wind_height_m of "
            f"{stated_m:g} m is used. Leave it out unless the file is wrong."
        )
    if stated_m:
        return stated_m
    if wind.height_assumed:
        log.note(f"{name}: the wind was assumed to be measured at {wind.height_m:g} m, as is usual for this source.")
    elif not wind.height_m and wind.column != QUANTITIES["wind_speed"].field:
        log.note(f"{name}: the wind's height is not given, so it counts as hub height. Set site.wind_height_m.")
    return wind.height_m


def _file_at_height(height_m: float | None, used: list[Segment], files: Files) -> str | None:
    """Another file whose wind is at that height, or at no known height."""
    others = (pair for pair in files if not any(pair[0] is segment.file for segment in used))
    for file, inspection in others:
        if any(one.kind == "wind_speed" and one.height_m in (None, height_m) for one in inspection.series):
            return PurePath(file.path).name
    return None
