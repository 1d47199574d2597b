"""A year without failures, against Microgrids.py."""

import microgrids
import numpy as np
import pytest
from builders import study_of, weather

import skerry


@pytest.mark.parametrize("method", ["exact", "monte-carlo"])
def test_operation_and_cost(method):
    load_kw, series = weather(4)
    wind_per_kw = np.clip((series["wind_speed_ms"] - 3) / 9, 0, 1).round(5)
    system = microgrids.Microgrid(
        microgrids.Project(25, 0.06, 1.0),
        load_kw,
        microgrids.DispatchableGenerator(95, 0.03, 0.24, 1.3, 400, 0.02, 15_000),
        microgrids.Battery(400, 350, 10, 15, 600, 0.5, 0.25, 0.05, 0.1, 0.5),
        {
            "wind": microgrids.WindPower(120, wind_per_kw, 3500, 100, 20),
            "pv": microgrids.Photovoltaic(200, series["pv_per_kw"], 1200, 20, 30, 1.0),
        },
    )
    operation = microgrids.sim_operation(system)
    costs = microgrids.sim_economics(system, operation)
    fuel = {"fuel_intercept_l_per_kwh": 0.03, "fuel_slope_l_per_kwh": 0.24}
    wear = {"maintenance_per_running_hour": 1.9, "life_running_hours": 15_000}
    # The peer counts cycles from charge and discharge at the bus, so its cycle life is restated as energy drawn.
    throughput_kwh = 1.05 * operation.storage_dis_energy * 600 / operation.storage_cycles
    battery = {"capacity_kwh": 400, "charge_kw": 200, "discharge_kw": 100, "soc_min": 0.1, "soc_initial": 0.5}
    battery |= {"charge_efficiency": 0.95, "discharge_efficiency": 1 / 1.05, "lifetime_throughput_kwh": throughput_kwh}

    def prices(capital, upkeep, life):
        return {"capital_cost": capital, "maintenance_per_year": upkeep, "life_years": life}

    study = study_of(
        load_kw,
        {"pv_per_kw": series["pv_per_kw"], "wind_per_kw": wind_per_kw},
        generators=[{"name": "diesel", "rated_kw": 95, "capital_cost": 38_000, **fuel, **wear}],
        turbines=[{"name": "wind", "rated_kw": 120, **prices(420_000, 12_000, 20)}],
        pv=[{"name": "pv", "rated_kw": 200, **prices(240_000, 4000, 30)}],
        battery=battery | prices(140_000, 4000, 15),
        economics={"years": 25, "discount_rate": 0.06, "fuel_price_per_l": 1.3},
    )
    result = skerry.evaluate(study, method)
    expected = {
        "lole_h": operation.shed_hours,
        "loee_kwh": operation.shed_energy,
        "fuel_l": operation.gen_fuel,
        "generator_hours": operation.gen_hours,
        "curtailed_kwh": operation.spilled_energy,
        "renewable_share": operation.renew_rate,
        "net_present_cost": costs.npc,
        "lcoe_per_kwh": costs.lcoe,
    }
    assert operation.shed_hours > 100
    assert result.battery_life_years < 15
    assert {key: getattr(result, key) for key in expected} == pytest.approx(expected, rel=1e-9)
    assert result.longest_outage_h == (operation.shed_duration_max if method == "monte-carlo" else None)
