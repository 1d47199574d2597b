"""Small studies to size, and the brute force that the searches are held against."""

from itertools import product

import numpy as np
from builders import STRATEGIES, study_of, weather

from skerry import evaluate
from skerry.reliability.results.limits import check_limits


def flat_load(**tables):
    """100 kW from units of 100 kW that are out a tenth of the time: n of them give a LOLE of 8760 / 10^n."""
    unit = {"name": "diesel", "rated_kw": 100, "forced_outage_rate": 0.1, "repair_hours": 5, "capital_cost": 1000}
    own = {"generators": [unit | tables.pop("unit", {})], "search": {"diesel": [1, 6]}, "limits": {"lole_h": 1}}
    return study_of([100] * 48, **own | tables)


def village(hours=168, **tables):
    """Diesel, wind and a battery, with 112 designs. A table given here is merged into the village's own."""
    load_kw, series = weather(3, hours)
    own = {
        "generators": [
            {
                "name": "diesel",
                "count": 3,
                "rated_kw": 70,
                "fuel_intercept_l_per_kwh": 0.06,
                "fuel_slope_l_per_kwh": 0.24,
                "forced_outage_rate": 0.05,
                "repair_hours": 10,
                "capital_cost": 40_000,
                "life_years": 15,
            }
        ],
        "turbines": [
            {"name": "wind", "rated_kw": 150, "cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 25, "capital_cost": 350_000}
        ],
        "battery": {
            "count": 2,
            "capacity_kwh": 40,
            "charge_kw": 20,
            "discharge_kw": 20,
            "charge_efficiency": 0.95,
            "discharge_efficiency": 0.95,
            "capital_cost": 12_000,
            "life_years": 10,
        },
        "economics": {"years": 20, "discount_rate": 0.05, "fuel_price_per_l": 1.2},
        "limits": {"lole_h": 20},
        "search": {"diesel": [1, 4], "wind": [0, 3], "battery": [0, 6]},
    }
    merged = {key: own[key] | tables[key] for key in ("battery", "economics") if key in tables}
    return study_of(load_kw, series, **own | tables | merged)


def random_ranges(seed):
    """A study that draws on every option that the bounds cover, with a few dozen designs."""
    random = np.random.default_rng(seed)

    def maybe(chance=0.35, **keys):
        return keys if random.random() < chance else {}

    def between(low, high):
        return round(float(random.uniform(low, high)), 4)

    def priced(capital, fails=0.7):
        return {
            "capital_cost": capital * between(0.3, 2),
            **maybe(fails, forced_outage_rate=between(0.01, 0.3), repair_hours=between(1, 30)),
            **maybe(0.7, life_years=between(2, 30)),
            **(maybe(installed=1) and {"installed": 1, "installed_age_years": 4 * (seed % 5)}),
            **maybe(replacement_cost=capital * between(0, 3)),
            **maybe(maintenance_per_year=capital * between(0, 0.05)),
        }

    def generator(name):
        return {
            "name": name,
            "rated_kw": between(25, 110),
            "fuel_intercept_l_per_kwh": between(0, 0.1),
            "fuel_slope_l_per_kwh": between(0.15, 0.35),
            **priced(40_000),
            **maybe(0.45, min_load_fraction=float(random.choice([0.3, 0.5, 0.75, 1]))),
            **maybe(life_running_hours=between(5000, 60_000), maintenance_per_running_hour=between(0, 5)),
        }

    load_kw, series = weather(seed, 96)
    battery = {
        "capacity_kwh": between(10, 100),
        **priced(15_000),
        **maybe(0.7, charge_kw=between(5, 80), discharge_kw=between(5, 80)),
        **maybe(0.7, charge_efficiency=between(0.7, 1), discharge_efficiency=between(0.7, 1), soc_min=0.2),
        **maybe(0.9, soc_initial=1),
        **maybe(0.2, self_discharge_per_h=0.01),
        **maybe(lifetime_throughput_kwh=between(3e4, 3e5)),
    }
    dispatch = {
        "strategy": STRATEGIES[seed % 4],
        **maybe(0.3, min_running_generators=int(random.integers(1, 3))),
        **maybe(0.25, reserve_kw=between(0, 30), reserve_load_fraction=0.1, reserve_renewable_fraction=between(0, 1)),
        **maybe(0.15, battery_rests=True),
        **maybe(0.2, inverter_efficiency=0.9),
        **maybe(soc_set_point=between(0.3, 1), store_surplus=True, off_peak_charge_kw=between(0, 40)),
    }
    economics = {
        "years": int(random.integers(1, 25)),
        "discount_rate": float(random.choice([-0.05, 0, 0.03, 0.12])),
        "fuel_price_per_l": between(0.3, 2),
        **maybe(fuel_escalation=between(-0.05, 0.08)),
        **maybe(0.2, years=3, load_growth=between(-0.1, 0.1), battery_fade=between(0, 0.2)),
    }
    grid = {
        "import_kw": between(10, 90),
        "price_per_kwh": between(0.05, 0.8),
        **maybe(0.6, forced_outage_rate=0.2, repair_hours=4),
        **maybe(0.5, outage_windows=[{"start_h": 17, "duration_h": 4, "every_h": 24}]),
    }
    tables = {
        "generators": [generator("big"), *[generator("small")] * (random.random() < 0.35)],
        "turbines": [{"name": "wind", "rated_kw": 120, "cut_in_ms": 3, "rated_ms": 11, "cut_out_ms": 25} | priced(2e5)],
        "battery": battery,
        "dispatch": dispatch,
        "economics": economics | {"fixed_capital_cost": 9000 * (seed % 3), "fixed_cost_per_year": 700 * (seed % 2)},
        "limits": {
            **maybe(0.7, lole_h=between(10, 3000)),
            **maybe(0.3, loee_kwh=between(100, 1e5)),
            **maybe(0.2, unmet_fraction=between(0, 0.1)),
            **maybe(0.15, lolf_per_year=between(10, 300)),
            **maybe(0.2, renewable_share=between(0.1, 0.7)),
            **maybe(0.2, capital_cost=between(1e5, 7e5)),
        },
        "search": {"big": [0, 3], "wind": [0, 2, 2], "battery": [0, 2]},
        "exact": {"tolerance": 0.3},
        **maybe(pv=[{"name": "sun", "rated_kw": 60, "count": 2} | priced(50_000, 0.3)]),
        **maybe(0.3, grid=grid),
        **maybe(0.2, converter={"rated_kw": between(5, 60), "capital_cost": 3000}),
        **maybe(0.2, load_points=[{"name": "homes", "controllable_fraction": between(0, 0.4)}]),
    }
    return study_of(load_kw, series, **tables)


def random_real_plant(seed):
    """`random_ranges` with a mix of the real plant's outages, dispatch settings and limits, and fewer designs."""
    study, random = random_ranges(seed), np.random.default_rng([seed, 1])

    def maybe(chance=0.35, **keys):
        return keys if random.random() < chance else {}

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def some(names):
        return [name for name in names if random.random() < 0.4]

    changes = {
        **maybe(0.45, reserve_soc=pick(0.3, 0.6, 1.0)),
        **maybe(commitment="cheapest"),
        **maybe(0.4, run_on_to_soc=min(pick(0.5, 0.9), study.dispatch.soc_set_point or 1)),
        **maybe(grid_forming=True),
        **maybe(0.25, reserve_largest_unit=True),
        **maybe(strategy="load-following"),
    }
    changes = {f"dispatch.{key}": value for key, value in changes.items()}
    for group in study.equipment:
        window = {"start_h": pick(0, 30, 90), "duration_h": pick(5, 30), "units": pick(1, 2)}
        own = maybe(0.2, outage_windows=[window]) | maybe(0.25, planned_outage_h=pick(300, 1500))
        if group in study.generators:
            own |= {"repair_hours": group.repair_hours or 8, **maybe(0.7, trips_per_1000_h=pick(1, 5))}
            own |= maybe(0.5, running_hours_to_failure=pick(2, 30, 300)) | maybe(start_failure=pick(0.01, 0.3))
        changes |= {f"{group.name}.{key}": value for key, value in own.items()}
    changes |= {f"limits.{key}": value for key, value in maybe(blackouts_per_year=pick(1, 5, 20)).items()}
    names = [*(group.name for group in study.equipment), *["grid"] * bool(study.grid)]
    storm = {"wind_above_ms": pick(5, 9), "failure_multiple": pick(0, 0.3, 8), "repair_multiple": pick(0.2, 1, 4)}
    events = [
        {"name": name, "groups": some(names), "per_year": pick(20, 300), "repair_hours": pick(2, 12)}
        for name in ("fire", "fuel")[: pick(1, 1, 2)]
    ]
    hazards = maybe(harsh_weather=[storm | {"groups": some(names)}]) | maybe(common_outages=events)
    search = {"big": pick([0, 2], [1, 3]), "wind": [0, 2, 2], "battery": [0, 2, 2]}
    return study.with_changes(changes).replace(search=search, **hazards)


def random_weather_years(seed):
    """Unlike years, the last of them a part, under a limit on a bad one. It has no battery, to be quick."""
    random, hours = np.random.default_rng(seed), 3 * 8760 + 4000
    load_kw, series = weather(seed, hours)
    load_kw = load_kw * np.repeat(random.uniform(0.6, 1.5, 4), 8760)[:hours]
    own = village()
    limits = [{"lole_h": 150}, {"unmet_fraction": 0.01}, {"loee_kwh": 20_000, "renewable_share": 0.2}][seed % 3]
    return study_of(
        load_kw,
        series,
        generators=[own.generators[0].replace(planned_outage_h=300 * (seed % 4 < 2))],
        turbines=own.turbines,
        economics=own.economics,
        limits=limits | {"weather": ("worst", "one-in-ten")[seed % 2]},
        search={"diesel": [1, 3], "wind": [0, 2, 2]},
    )


def every_design(study, method=None):
    """(study, result, whether it meets the limits) for each design, the last group's count running fastest."""
    axes = {
        f"{name}.count": range(span[0], span[1] + 1, *span[2:])
        for name in study.counts
        if (span := study.search.get(name))
    }
    axes |= {f"dispatch.{key}": study.search[key] for key in ("strategy", "reserve_soc") if key in study.search}
    for values in product(*axes.values()):
        design = study.with_changes(dict(zip(axes, values, strict=True)))
        result = evaluate(design, method, threads=1)
        yield design, result, all(check.met for check in check_limits(study.limits, result))


def cheapest(designs):
    return min((each for each in designs if each[2]), key=lambda each: each[1].net_present_cost, default=None)
