"""The chart of a sizing's architectures does not contradict its base."""

from sizing_cases import flat_load

from skerry import evaluate, size
from skerry.charts.sizing import architecture_costs


def test_a_mix_that_the_base_beats_is_marked_as_the_best_of_the_sizes_searched():
    sizing = size(flat_load(search={"diesel": [5, 6]}))

    def names_beside(units):
        base = sizing.study.with_counts({"diesel": units})
        return architecture_costs([sizing], [("Base", base, evaluate(base))]).layout.yaxis.ticktext

    assert names_beside(4) == ("Generators, in the sizes searched", "Base")
    assert names_beside(3) == ("Generators", "Base (misses the limits)")
