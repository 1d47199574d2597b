"""Times the peers on the benchmark's series. It runs in their environment, and never imports Skerry.

Given an .npz file of load_kw and wind_per_kw, it reads a peer's name from each line of standard input, and answers
with the seconds that one simulated year takes.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

Year = tuple[Callable[[], object], int]  # What to run, and how many years that simulates.
DIESEL_KW, WIND_KW, BATTERY_KWH = 3300.0, 3000.0, 1244.16


def microgrids_year(load_kw: np.ndarray, wind_per_kw: np.ndarray) -> Year:
    import microgrids as mg

    system = mg.Microgrid(
        mg.Project(20, 0.03, 1.0),
        load_kw,
        mg.DispatchableGenerator(DIESEL_KW, 0.07727, 0.2227, 1.8254, 273, 0.0, 1e5),
        mg.Battery(BATTERY_KWH, 799, 0, 10, 2000, 1.0, 1.0, 0.05, 0.1, 0.5),
        {"wind": mg.WindPower(WIND_KW, wind_per_kw, 2143, 86, 20)},
    )
    return lambda: mg.sim_operation(system), 1


def samapy_year(load_kw: np.ndarray, wind_per_kw: np.ndarray) -> Year:
    from samapy.ems.EMS import EMS

    nothing = np.zeros(len(load_kw))
    lithium = {"Li_ion": 1, "Ich_max_Li_ion": 180.0, "Idch_max_Li_ion": 180.0, "Cnom_Li": 180.0, "Vnom_Li_ion": 768.0}
    lithium |= {"ef_bat_Li": 0.9025, "Q_lifetime_Li": 276_480.0, "alfa_battery_Li_ion": 1.0, "R_B": 799.0, "Nbat": 9.0}
    bank = {"Cn_B": BATTERY_KWH, "SOC_max": 0.9, "SOC_min": 0.1, "SOC_initial": 0.5, "self_discharge_rate": 0.0}
    lead = dict.fromkeys(
        ["c", "k", *(f"{key}_leadacid" for key in ("Q_lifetime", "alfa_battery", "Ich_max", "Vnom", "ef_bat"))], 1.0
    )
    diesel = {"Pn_DG": DIESEL_KW, "a": 0.2227, "b": 0.07727, "R_DG": 273.0, "TL_DG": 1e5, "MO_DG": 0.0, "LR_DG": 0.0}
    grid = {"Grid": 0, "Cbuy": nothing, "Pbuy_max": 0.0, "Psell_max": 0.0, "n_I": 1.0, "Pinv_max": 1e4}
    series = {"Ppv": nothing, "Pwt": WIND_KW * wind_per_kw, "Eload": load_kw, "NT": len(load_kw)}
    return lambda: EMS(Lead_acid=0, C_fuel=1.8254, **lithium, **bank, **lead, **diesel, **grid, **series), 1


def assetra_year(load_kw: np.ndarray, wind_per_kw: np.ndarray) -> Year:
    import xarray as xr
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit, StorageUnit

    hours, trials = xr.date_range("2023-01-01", periods=len(load_kw), freq="h").as_unit("ns"), 200

    def hourly(values: np.ndarray | float) -> xr.DataArray:
        return xr.DataArray(np.broadcast_to(values, len(hours)).copy(), coords={"time": hours})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(load_kw)))
    for number in (1, 2, 3):
        builder.add_unit(StochasticUnit(number, DIESEL_KW / 3, hourly(DIESEL_KW / 3), hourly(0.05)))
    for number in (4, 5):
        builder.add_unit(StochasticUnit(number, WIND_KW / 2, hourly(WIND_KW / 2 * wind_per_kw), hourly(0.04)))
    builder.add_unit(StorageUnit(6, BATTERY_KWH, BATTERY_KWH, BATTERY_KWH, 0.8 * BATTERY_KWH, 0.9025))
    simulation = ProbabilisticSimulation(hours[0], hours[-1], trials)
    simulation.assign_energy_system(builder.build())
    return simulation.run, trials


def main() -> None:
    series = np.load(sys.argv[1])
    makers = {"Microgrids.py": microgrids_year, "SAMAPy": samapy_year, "assetra": assetra_year}
    ready: dict[str, Year] = {}
    for line in sys.stdin:
        name = line.strip()
        if name not in ready:
            ready[name] = makers[name](series["load_kw"], series["wind_per_kw"])
            ready[name][0]()  # Compiles, and warms the caches.
        run, years = ready[name]
        start = time.perf_counter()
        run()
        print((time.perf_counter() - start) / years, flush=True)


if __name__ == "__main__":
    main()
