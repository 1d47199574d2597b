"""The settings of the reliability methods."""

from typing import Annotated

from skerry.parameters import Record, about

MOST_YEARS = 10_000_000


class Exact(Record):
    tolerance: Annotated[
        float,
        about(
            "Tolerance", "The charge grid is refined until each figure's relative error is below this.", ge=1e-5, le=0.5
        ),
    ] = 0.01


class MonteCarlo(Record):
    years: Annotated[
        int | None,
        about("Years", "Simulate this many years. If left out, stop at the target.", "years", ge=1, le=MOST_YEARS),
    ] = None
    target_variation: Annotated[
        float,
        about(
            "Target", "Stop when the standard errors of LOLE and LOEE are this fraction of their values.", gt=0, lt=1
        ),
    ] = 0.01
    most_years: Annotated[
        int, about("Most years", "Stop here even if the target is not met.", "years", ge=1, le=MOST_YEARS)
    ] = 200_000
    seed: Annotated[int, about("Seed", "The same seed gives the same result.", ge=0)] = 0


class Multistate(Record):
    typical_days: Annotated[int, about("Typical days", "Number of clusters of days.", ge=1, le=366)] = 12


class Hybrid(Record):
    wind_intervals: Annotated[
        int, about("Wind intervals", "Equal steps from cut-in to rated speed in the capacity table.", ge=1, le=200)
    ] = 4
