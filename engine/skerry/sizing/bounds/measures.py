"""The sums of the screen's totals that get a margin. In a row of the screen, their margins follow the totals."""

import math

import numpy as np

from skerry import economics
from skerry.arrays import Floats
from skerry.reliability.dispatch import ledger
from skerry.reliability.plant.model import load_points_of
from skerry.study.equipment import Asset
from skerry.study.model import Study

RUNNING_COST, WEAR_COST, BOUGHT_KWH, DISCHARGED_KWH, BLACKOUTS = range(-5, 0)
FIRST_MARGIN = RUNNING_COST

CARRIED = np.array([1, 1, 1, 1, 4])
"""How much each measure depends on the charge that is carried into an outage. Blackouts wait until it is gone."""


def measures_of(study: Study) -> Floats:
    """[total, measure]. The costs are for one year, and only serve to turn a margin on use into one on cost."""
    blocks = len(study.generators) + len(load_points_of(study))
    measures = np.zeros((ledger.FIRST_BLOCK + ledger.BLOCK * blocks, -FIRST_MARGIN))
    per_l = np.average(economics.fuel_prices(study.economics), weights=economics.discounts(study.economics))
    for index, group in enumerate(study.generators):
        block = measures[ledger.FIRST_BLOCK + ledger.BLOCK * index :]
        per_h = per_l * group.fuel_intercept_l_per_kwh * group.rated_kw + group.maintenance_per_running_hour
        block[ledger.RUNNING_H, [RUNNING_COST, WEAR_COST]] = per_h, _wear_price(study, group, group.life_running_hours)
        block[ledger.GENERATED_KWH, [RUNNING_COST, BOUGHT_KWH]] = per_l * group.fuel_slope_l_per_kwh, 1
    if study.grid:
        measures[ledger.IMPORTED_KWH, [RUNNING_COST, BOUGHT_KWH]] = study.grid.price_per_kwh, 1
    if study.battery:
        per_kwh = _wear_price(study, study.battery, study.battery.lifetime_throughput_kwh)
        measures[ledger.DISCHARGED_KWH, [WEAR_COST, DISCHARGED_KWH]] = per_kwh, 1
    measures[ledger.BLACKOUTS, BLACKOUTS] = 1
    return measures


def _wear_price(study: Study, asset: Asset, life: float | None) -> float:
    """Twice the straight share of a replacement, because wear also brings all later replacements forward.

    An installed unit is taken to have worn at its first year's rate before the project, too.
    """
    past = asset.installed_age_years * bool(asset.installed) / economics.annuity_factor(study.economics)
    return (2 + 2 * past) * economics.unit_renewal_price(asset) / (life or math.inf)
