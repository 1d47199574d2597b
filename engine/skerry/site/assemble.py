"""Builds the hourly series of a site from its files and its synthetic series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.errors import InputError
from skerry.site.cache import Cache, by_identity
from skerry.site.hourly.alignment import Key, align
from skerry.site.hourly.gaps import as_time
from skerry.site.hourly.join import join
from skerry.site.hourly.place import site_place, site_wind_height_m
from skerry.site.hourly.plausibility import check_site
from skerry.site.hourly.selection import Segment, select_series
from skerry.site.hourly.sunrise import files_on_the_suns_time
from skerry.site.hourly.zone_shift import lag_s
from skerry.site.inspection import Log, Place, counted
from skerry.site.kinds import NOMINAL_YEAR, QUANTITIES, Kind
from skerry.site.modelled.customer_kinds import daily_kwh
from skerry.site.modelled.customers import customer_loads
from skerry.site.modelled.synthetic import synthetic_series
from skerry.site.reader import read_file
from skerry.site.series import Site
from skerry.site.spec import SiteSpec
from skerry.site.sun import SUNNY

# These keys act after the files are read, so a change to one of them does not build the series again.
_LATER_KEYS = {"load_scale": 1.0, "wind_scale": 1.0, "scale_to": (), "shear_exponent": None, "elevation_m": None}

_unscaled: Cache[Site] = Cache(200_000_000, lambda site: (70 + 8 * len(site.other_winds_ms)) * site.hours)
_scaled: Cache[Site] = Cache(200_000_000, lambda site: (70 + 8 * len(site.other_winds_ms)) * site.hours)


@by_identity
def load_site(spec: SiteSpec) -> Site:
    """The site that `spec` describes. Equal specs give the same object, so it can be the key of other caches."""
    held_bytes = sum(len(file.content) for file in spec.files)

    def make() -> Site:
        plain = spec.model_copy(update=_LATER_KEYS)
        return _with_scales(_unscaled.get(plain, lambda: _assemble(plain), held_bytes), spec)

    return _scaled.get(spec, make, held_bytes)


@by_identity
def load_weather(spec: SiteSpec) -> Site:
    """The site without `load_scale`. What depends only on its clock and weather is then shared by every load."""
    return load_site(spec if spec.load_scale == 1 else spec.model_copy(update={"load_scale": 1.0}))


def segments_of(spec: SiteSpec) -> dict[Kind, list[Segment]]:
    """For each series that is read from files, the files that it comes from."""
    return select_series(spec, [(file, read_file(file)) for file in spec.files], Log())


def credits_of(spec: SiteSpec) -> list[str]:
    """What the weather services ask to be shown wherever their data are."""
    return list(dict.fromkeys(credit for file in spec.files if (credit := read_file(file).credit)))


def _assemble(spec: SiteSpec) -> Site:
    log = Log()
    files = [(file, read_file(file)) for file in spec.files]
    place_log = Log()
    place = site_place(spec, files, place_log)
    zoned = spec.utc_offset_h is not None or any(one.place.utc_offset_h is not None for _, one in files)
    files = files_on_the_suns_time(files, place if zoned else replace(place, utc_offset_h=None), place_log)
    selected = select_series(spec, files, log)
    log.notes += place_log.notes
    if selected:
        by_files: dict[tuple[int, ...], dict[Kind, list[Segment]]] = {}
        for kind, segments in selected.items():
            by_files.setdefault(tuple(id(segment.file) for segment in segments), {})[kind] = segments
        hours, series = join([align(group, place.utc_offset_h, log) for group in by_files.values()], log)
        time = as_time(hours)
        if spec.synthetic_years > 1:
            log.note("site.synthetic_years has no effect: the site is as long as its files.")
    else:
        last = NOMINAL_YEAR + spec.synthetic_years
        time, series = pd.date_range(str(NOMINAL_YEAR), str(last), freq="h", inclusive="left", name="time"), {}
    synthetic = synthetic_series(spec, time, place, log)
    check_site(time, series, place, log)
    read = set(series)
    series |= synthetic.items()
    _add_customers(spec, time, series, place, log)
    if not series:
        raise InputError(
            "The site has no data. Name its files under [site], list its customers, or describe a synthetic_load."
        )
    wind_height_m = site_wind_height_m(spec, selected.get("wind_speed", []), files, log)
    sun, pv = (next(iter(selected.get(kind, ())), None) for kind in SUNNY)
    return Site(
        time=time,
        wind_height_m=wind_height_m,
        latitude=place.latitude,
        longitude=place.longitude,
        utc_offset_h=place.utc_offset_h,
        notes=tuple(log.notes),
        synthetic=tuple(kind for kind in QUANTITIES if kind in series and kind not in read),
        peak_load_kw=_frozen(series["peak_load"]) if "peak_load" in series else None,
        pv_losses=pv.inspection.pv_losses if pv else None,
        other_winds_ms=_other_winds_ms(series, selected.get("wind_speed", []), wind_height_m),
        wind_height_stated=spec.wind_height_m is not None and spec.wind_height_m == wind_height_m,
        sun_minute=30 + lag_s(sun.inspection, place.utc_offset_h) / 60 if sun else 30.0,
        **{quantity.field: _frozen(series[kind]) for kind, quantity in QUANTITIES.items() if kind in series},
    )


def _add_customers(spec: SiteSpec, time: pd.DatetimeIndex, series: dict[Key, Floats], place: Place, log: Log) -> None:
    if not (count := sum(entry.count for entry in spec.customers)):
        return
    load_kw = np.sum(customer_loads(spec.customers, time, place, spec.seed), axis=0)
    use = f"{counted(count, 'customer')}, {sum(map(daily_kwh, spec.customers)):,.1f} kWh a day"
    added = ", and added to the site's other load" * ("load" in series)
    log.note(f"The load of {use}, is modelled from typical days (seed {spec.seed}){added}.")
    series["load"] = series.get("load", 0) + load_kw
    if "peak_load" in series:
        series["peak_load"] = series["peak_load"] + load_kw


def _other_winds_ms(series: dict[Key, Floats], winds: list[Segment], height_m: float | None) -> dict[float, Floats]:
    """A study that overrules the file's height leaves no reason to trust the file's other heights."""
    if not winds or abs((winds[0].series.height_m or 0) - (height_m or 0)) >= 0.5:
        return {}
    return {key: _frozen(values) for key, values in series.items() if not isinstance(key, str) and values.any()}


def _frozen(values: Floats) -> Floats:
    values = np.array(values, dtype=np.float64)
    values.flags.writeable = False
    return values


def _with_scales(site: Site, spec: SiteSpec) -> Site:
    factors: dict[Kind, float] = {"load": spec.load_scale, "wind_speed": spec.wind_scale}
    notes = []
    for scaling in spec.scale_to:
        quantity = QUANTITIES[scaling.kind]
        values = getattr(site, quantity.field)
        target, wanted = ("peak", scaling.peak) if scaling.peak else ("mean", scaling.mean)
        present = 0 if values is None else values.max() if scaling.peak else values.mean()
        if not wanted or present < 1e-12:
            raise InputError(f"site.scale_to: the site has no {quantity.label} above zero to scale. Remove that entry.")
        factors[scaling.kind] = factors.get(scaling.kind, 1.0) * wanted / present
        notes.append(f"The {quantity.label} is scaled by {wanted / present:.4g}, to a {target} of {wanted:g}.")
    factors = {kind: factor for kind, factor in factors.items() if factor != 1}
    fields = {QUANTITIES[kind].field: factor for kind, factor in factors.items()}
    fields |= {"peak_load_kw": factors["load"]} if "load" in factors else {}
    scaled: dict[str, object] = {
        name: _frozen(values * factor) for name, factor in fields.items() if (values := getattr(site, name)) is not None
    }
    if site.other_winds_ms and "wind_speed" in factors:
        winds_ms = site.other_winds_ms.items()
        scaled["other_winds_ms"] = {height_m: _frozen(wind * factors["wind_speed"]) for height_m, wind in winds_ms}
    return replace(site, notes=(*site.notes, *notes), **scaled) if scaled or notes else site  # type: ignore[arg-type]
