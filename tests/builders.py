"""Small studies from arrays."""

import numpy as np
import pandas as pd

from skerry import Study


def site_file(start="2023-01-01", **series):
    """A clean site file, as an entry of site.files."""
    table = pd.DataFrame({name: np.asarray(values, float) for name, values in series.items()})
    table.insert(0, "time", pd.date_range(start, periods=len(table), freq="h").strftime("%Y-%m-%d %H:%M"))
    return {"path": "site.csv", "content": table.to_csv(index=False).encode()}


def study_of(load_kw, series=None, site=None, **tables):
    """`series` holds the site's other columns, `site` its other keys, and `tables` the rest of the study file."""
    return Study.checked({"site": {"files": [site_file(load_kw=load_kw, **(series or {}))], **(site or {})}, **tables})


def weather(seed, hours=8760):
    """A load of about 100 kW, and the site's other columns: gusty wind with calm spells, and clouded sun."""
    random = np.random.default_rng(seed)
    hour = np.arange(hours) % 24
    gusts = np.zeros(hours)
    for index, shock in enumerate(random.normal(0, 0.3, hours)):
        gusts[index] = 0.95 * gusts[index - 1] + shock
    load_kw = 100 + 30 * np.sin((hour - 12) * np.pi / 12) + random.normal(0, 8, hours)
    sun = np.maximum(np.sin((hour - 6) * np.pi / 12), 0) * random.uniform(0.2, 1, hours)
    return load_kw.round(3), {"wind_speed_ms": np.abs(6.5 + 3.5 * gusts).round(3), "pv_per_kw": sun.round(4)}


STRATEGIES = ["load-following", "cycle-charging", "standby", "time-of-day"]


def random_study(seed, hours=8760, *, strategy=None, memory=False):
    """A village with a random mix of equipment and options. `memory` allows what only Monte Carlo can follow."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def failing():
        return {"forced_outage_rate": pick(0.02, 0.05, 0.1), "repair_hours": pick(3, 20, 80)}

    def generator(name):
        fuel = {"fuel_intercept_l_per_kwh": 0.08, "fuel_slope_l_per_kwh": pick(0.22, 0.27)}
        size = {"count": pick(1, 2), "rated_kw": pick(45, 70, 110), "min_load_fraction": pick(0, 0.3, 0.5)}
        return {"name": name, **size, **fuel, **failing(), "capital_cost": 30_000, "life_running_hours": 20_000}

    load_kw, series = weather(seed, hours)
    curve = {"cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 22}
    battery = {
        "count": pick(1, 2, 5),
        "capacity_kwh": pick(40, 150, 400),
        "charge_kw": pick(15, 60, None),
        "discharge_kw": pick(20, 80, None),
        "charge_efficiency": pick(0.85, 1),
        "discharge_efficiency": pick(0.9, 1),
        "soc_min": pick(0, 0.2),
        "soc_max": pick(0.9, 1),
        "self_discharge_per_h": pick(0, 0, 0.002),
    }
    dispatch = {
        "strategy": strategy or pick(*STRATEGIES),
        "min_running_generators": pick(0, 0, 1),
        "soc_set_point": pick(None, 0.6),
        "off_peak_charge_kw": pick(None, 25),
        "store_surplus": pick(False, True),
        "battery_rests": pick(False, False, True),
        **pick({}, {}, {"reserve_kw": 10, "reserve_load_fraction": 0.1, "reserve_renewable_fraction": 0.4}),
        "ramp_fraction_per_h": pick(None, 0.15) if memory else None,
    }
    return study_of(
        load_kw,
        series,
        generators=[generator(name) for name in pick(["diesel"], ["main", "spare"])],
        turbines=[{"name": "wind", "count": pick(0, 1, 2), "rated_kw": 90, **curve, **pick({}, failing())}],
        pv=[{"name": "solar", "count": pick(0, 1), "rated_kw": 150}],
        battery=battery | pick({}, failing()),
        grid=pick(None, None, {"import_kw": 40, "price_per_kwh": 0.2, **failing()}),
        dispatch=dispatch,
        economics={"discount_rate": 0.05, "fuel_price_per_l": 1.5},
    )
