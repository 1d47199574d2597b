"""Builds the hourly series of a site from its files and its synthetic series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.site.cache import Cache, by_identity
from skerry.site.hourly.alignment import AlignedSeries, Key, align
from skerry.site.hourly.checks.plausibility import check_site
from skerry.site.hourly.checks.sunrise import files_on_the_suns_time
from skerry.site.hourly.gaps import as_time
from skerry.site.hourly.join import combined, join
from skerry.site.hourly.mast import corrected, fit_mast
from skerry.site.hourly.place import site_place, site_wind_height_m
from skerry.site.hourly.selection import Selection, select_series
from skerry.site.hourly.sequences import Segment
from skerry.site.hourly.zone_shift import lag_s
from skerry.site.inspection import Log, Place, counted
from skerry.site.kinds import NOMINAL_YEAR, QUANTITIES, Kind
from skerry.site.modelled.customer_kinds import daily_kwh
from skerry.site.modelled.customers import customer_loads
from skerry.site.modelled.synthetic import synthetic_series
from skerry.site.reader import read_file
from skerry.site.scaling import frozen, with_scales
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.sun import SUNNY

# These keys act after the files are read, so a change to one of them does not build the series again.
_LATER_KEYS = {"load_scale": 1.0, "wind_scale": 1.0, "scale_to": (), "shear_exponent": None, "elevation_m": None}

_unscaled: Cache[tuple[Site, Site]] = Cache(300_000_000, lambda sites: sum(map(_size_bytes, sites)))
_scaled: Cache[Site] = Cache(200_000_000, lambda site: _size_bytes(site))


@by_identity
@by_identity
def load_site(spec: SiteSpec) -> Site:
    """The site that `spec` describes. Equal specs give the same object, so it can be the key of other caches."""
    held_bytes = sum(len(file.content) for file in spec.files)

    def make() -> Site:
        plain = spec.model_copy(update=_LATER_KEYS)
        return with_scales(*_unscaled.get(plain, lambda: _assemble(plain), held_bytes), spec)

    return _scaled.get(spec, make, held_bytes)


@by_identity
def load_weather(spec: SiteSpec) -> Site:
    """The site without `load_scale`. What depends only on its clock and weather is then shared by every load."""
    return load_site(spec if spec.load_scale == 1 else spec.model_copy(update={"load_scale": 1.0}))


def segments_of(spec: SiteSpec) -> dict[Kind, list[Segment]]:
    """For each series that is read from files, the files that it comes from. Added loads and a mast come last."""
    selection = select_series(spec, [(file, read_file(file)) for file in spec.files], Log())
    return {kind: segments for kind in QUANTITIES if (segments := selection.all_of(kind))}


def credits_of(spec: SiteSpec) -> list[str]:
    """What the weather services ask to be shown wherever their data are."""
    return list(dict.fromkeys(credit for file in spec.files if (credit := read_file(file).credit)))


def _assemble(spec: SiteSpec) -> tuple[Site, Site]:
    """The site, and the same with the whole of its wind record, of which a short load may leave only a part."""
    log = Log()
    files = [(file, read_file(file)) for file in spec.files]
    place_log = Log()
    place = site_place(spec, files, place_log)
    zoned = spec.utc_offset_h is not None or any(one.place.utc_offset_h is not None for _, one in files)
    files = files_on_the_suns_time(files, place if zoned else replace(place, utc_offset_h=None), place_log)
    selection = select_series(spec, files, log)
    log.notes += place_log.notes
    winds = selection.mast or selection.series.get("wind_speed", [])
    fits = fit_mast(selection.series["wind_speed"], winds, place.utc_offset_h, log) if selection.mast else {}
    groups = [corrected(group, fits) for group in _aligned(selection, place.utc_offset_h, log)]
    if groups:
        hours, read = join(groups, log)
        time = as_time(hours)
        if spec.synthetic_years > 1:
            log.note("site.synthetic_years has no effect: the site is as long as its files.")
    else:
        last = NOMINAL_YEAR + spec.synthetic_years
        time, read = pd.date_range(str(NOMINAL_YEAR), str(last), freq="h", inclusive="left", name="time"), {}
    synthetic: dict[Key, Floats] = dict(synthetic_series(spec, time, place, log).items())
    customers = _customers(spec, time, place, log, added="load" in read | synthetic)
    if not (series := combined([read, synthetic, customers])):
        raise InputError(
            "The site has no data. Name its files under [site], list its customers, or describe a synthetic_load."
        )
    check_site(time, read, place, log)
    wind_height_m = site_wind_height_m(spec, winds, files, log)
    sun, pv = (next(iter(selection.series.get(kind, ())), None) for kind in SUNNY)
    site = Site(
        time=time,
        wind_height_m=wind_height_m,
        latitude=place.latitude,
        longitude=place.longitude,
        utc_offset_h=place.utc_offset_h,
        notes=tuple(log.notes),
        synthetic=tuple(kind for kind in QUANTITIES if kind in synthetic or (kind in series and kind not in read)),
        peak_load_kw=frozen(series["peak_load"]) if "peak_load" in series else None,
        pv_losses=pv.inspection.pv_losses if pv else None,
        other_winds_ms=_other_winds_ms(series, winds, wind_height_m),
        wind_height_stated=spec.wind_height_m is not None and spec.wind_height_m == wind_height_m,
        sun_minute=30 + lag_s(sun.inspection, place.utc_offset_h) / 60 if sun else 30.0,
        wind_correction=fits.get("wind_speed"),
        **{quantity.field: frozen(series[kind]) for kind, quantity in QUANTITIES.items() if kind in series},
    )
    record = next((group for group in groups if "wind_speed" in group.series), None)
    if record is None:
        return site, site
    others_ms = {height_m: record.series[height_m] for height_m in site.other_winds_ms}
    wind_ms = record.series["wind_speed"]
    return site, replace(site, time=as_time(record.hours), wind_speed_ms=wind_ms, other_winds_ms=others_ms)


def _aligned(selection: Selection, utc_offset_h: float | None, log: Log) -> list[AlignedSeries]:
    by_files: dict[tuple[int, ...], dict[Kind, list[Segment]]] = {}
    for kind, segments in selection.series.items():
        by_files.setdefault(tuple(id(segment.file) for segment in segments), {})[kind] = segments
    # Years of weather that were asked for are worth more than the seasons of a load.
    downloaded = any(segments[0].inspection.downloaded for segments in selection.series.values())
    groups = [
        replace(align(group, utc_offset_h, log), may_repeat=downloaded and set(group) == {"load"})
        for group in by_files.values()
    ]
    for segments in selection.added_loads:
        groups.append(replace(align({"load": segments}, utc_offset_h, log), may_repeat=True))
        log.note(f"The load of {groups[-1].name} is added to any other load of the site.")
    return groups


def _customers(spec: SiteSpec, time: pd.DatetimeIndex, place: Place, log: Log, *, added: bool) -> dict[Key, Floats]:
    if not (count := sum(entry.count for entry in spec.customers)):
        return {}
    use = f"{counted(count, 'customer')}, {sum(map(daily_kwh, spec.customers)):,.1f} kWh a day"
    rest = ", and added to the site's other load" * added
    log.note(f"The load of {use}, is modelled from typical days (seed {spec.seed}){rest}.")
    return {"load": np.sum(customer_loads(spec.customers, time, place, spec.seed), axis=0)}


def _size_bytes(site: Site) -> int:
    return (70 + 8 * len(site.other_winds_ms)) * site.hours


def _other_winds_ms(series: dict[Key, Floats], winds: list[Segment], height_m: float | None) -> dict[float, Floats]:
    """A study that overrules the file's height leaves no reason to trust the file's other heights."""
    if not winds or abs((winds[0].series.height_m or 0) - (height_m or 0)) >= 0.5:
        return {}
    return {key: frozen(values) for key, values in series.items() if not isinstance(key, str) and values.any()}
