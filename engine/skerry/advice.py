"""The remedies that one edit carries out, each in the words with which messages advise it.

A message is plain text, in Python, in JSON and on the disk. It states its remedy by holding one of these, and the
dashboard gives it that remedy's button wherever it is shown. Its first letter may be a capital.
"""

from enum import StrEnum


class Advice(StrEnum):
    """{group} stands for a group's name, and {number} for a whole number."""

    # What the equipment lacks.
    WIND_DATA = "needs wind data"
    WIND_SERIES = "the site has no wind_per_kw series"
    SUN_DATA = "needs sun data"
    POSITION = "the sun's position matters"

    # The study.
    GRID_FORMING = "set dispatch.grid_forming"
    LISTED_ORDER = 'set commitment = "listed"'
    NO_FREE_ENERGY = "leave it out, so that the battery starts as it ends"
    MEAN_WEATHER = "limits.weather plays no part"
    LOSS_LIMIT = "set limits.lole_h"
    NO_LOSSES = "set the losses of {group} to 0"
    CUT_OUT = "if {group} runs on, set its cut_out_ms"
    AZIMUTH = "the azimuth_deg of {group} counts clockwise from north"
    STRONGER_BASE = "add generators to the base"
    STRONGER_DESIGN = "add generators to the design"

    # A surer answer.
    EXACT = "use the exact method"
    FINER = "lower exact.tolerance"
    MORE_YEARS = "simulate more than {number} years"
    WIDER_RANGES = "widen the search ranges"
    SMALLER_STEPS = "raise most_counts"
    PROOF = "ask for the proven search"
    MORE_ITERATIONS = "allow more iterations"

    # A quicker answer.
    MONTE_CARLO = "use the Monte Carlo method"
    COARSER = "raise exact.tolerance"
    FEWER_YEARS = "set monte_carlo.years to {number}"
    LARGER_STEPS = "narrow the search ranges or give them steps"
    NO_AGEING = "explore without load growth, battery fade and PV degradation"

    def sentence(self, **blanks: object) -> str:
        """As the start of a sentence."""
        return self[0].upper() + self[1:].format(**blanks)
