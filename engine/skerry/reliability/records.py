"""The records that the dispatch rule reads and writes."""

from typing import Any, TypeAlias

import numpy as np

from skerry.vectors import record_of_vectors

Struct: TypeAlias = Any
"""A record, or an array of records, of one of the structured types below."""

LANES = 256
ROUNDING_KW = 1e-6
UNLIMITED = 1e30


def per_lane(*names: str) -> list[tuple[str, str, int]]:
    """Record fields with a value for each lane. The padding keeps them from competing for the same cache sets."""
    return [(name, "f8", LANES + 24) for name in names]


RULE = np.dtype(
    [(name, "i8") for name in ("generators", "battery", "grid")]  # Generators lead the groups; the others are indices.
    + [
        (name, "f8")
        for name in (
            "charge_efficiency",
            "discharge_efficiency",
            "kw_per_kwh_stored",  # The inverses of the two efficiencies, which spare the loops a division.
            "kwh_per_kw_delivered",
            "self_discharge",
            "floor_per_span",  # The charge below soc_min, over the usable span.
            "charging_kw",  # Where the battery does not lead, units are started to charge it at this rate,
            "charging_per_span",  # plus this much for each kWh of its span.
            "set_point_per_span",
            "kept_per_span",  # The charge that is kept for outages.
            "run_on_per_span",  # The charge up to which a generator runs on.
            "controllable",  # The share of the load that may be curtailed without counting as lost.
            "min_running",
            "reserve_kw",
            "reserve_per_load",
            "reserve_per_renewable",
            "ramp",
            "grid_price",
            "overlooked_kw",  # No unit starts for so little, if only the charge asks for it: see exact/charge_grids.py.
        )
    ]
    + [(name, "?") for name in ("stores_surplus", "cycle_charges", "battery_rests", "has_grid", "has_reserve")]
    + [(name, "?") for name in ("commits_cheapest", "forms_grid", "reserves_largest", "has_trips", "may_run_alone")]
    + [("remembers", "?"), ("starts_can_fail", "?")],  # Whether what runs in one hour matters in the next.
    align=True,
)

GROUP = np.dtype(
    per_lane("up", "running")
    + [(name, "f8") for name in ("rated_kw", "units_per_kw", "min_load", "trips_per_h")]
    + [(name, "f8") for name in ("cost_per_h", "cost_per_kwh", "count", "in_set")]  # For the cheapest commitment.
)
"""Identical units: how many are in service (given), and for generators how many run (found)."""

_GIVEN = "load_kw", "renewable_kw", "span_kwh", "charge_limit_kw", "discharge_limit_kw"
# The charge is counted from soc_min. `running_on` is 1 while a generator runs on to charge the battery.
_CARRIED = "stored_kwh", "generated_kw", "running_on"
_FOUND = "charge_kw", "discharge_kw", "imported_kw", "spilled_kw", "short_kw", "can_give_kw", "rating_kw", "blackouts"

HOUR = np.dtype(per_lane(*_GIVEN, *_CARRIED, *_FOUND, "start_kwh"))
"""What each lane is given, carries from hour to hour and is found to do; and its charge after a fresh start."""

new_vector_hour = record_of_vectors(
    *(*_GIVEN, *_CARRIED, *_FOUND, "battery_up", "grid_kw", "net_kw", "can_take_kw", "top_up_kw", "need_kw"),
    *("asked_kw", "to_start_kw", "to_start_units", "min_loading", "in_service_kw", "ceiling_kw", "exposed_kw"),
    *("least_cost", "least_cost_kw", "least_cost_import_kw"),
)
"""One vector of an HOUR's lanes, from its `lane` on, with what the rule works out on the way."""
