import pytest

from _parts.percent import refusal
from skerry.errors import InputError
from skerry.samples import load_sample


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"battery.soc_initial": 0.05}, "soc_initial (5%) must lie between soc_min (10%) and soc_max (95%)."),
        ({"dispatch.reserve_soc": 0.97}, "reserve_soc (97%) is above battery.soc_max (95%)"),
        ({"battery.soc_max": 0.5}, "reserve_soc (30%, 60%) must list"),
        ({"battery.soc_max": 1.14}, "is 114%, but should be less than or equal to 100%."),
        ({"economics.load_growth": 0.9}, "load_growth (90%) multiplies"),
    ],
)
def test_a_refusal_gives_the_numbers_as_they_were_typed(changes, words):
    with pytest.raises(InputError) as error:
        load_sample("sand-point").replace(search={"reserve_soc": [0.3, 0.6]}).with_changes(changes)
    assert words in (shown := refusal(str(error.value)))
    assert "fraction" not in shown
    assert "0." not in shown
