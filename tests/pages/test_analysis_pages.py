"""More studies, on their samples."""

from pages_driver import go_to, open_page, press, study_in, words_of

import skerry
from skerry.samples import load_sample


def test_the_renewables_page_answers_on_its_sample():
    app = open_page("more_studies", load_sample("abdulkarim-2017"), tab="Power classes")
    assert "Wind and sun give nothing" in words_of(app.markdown)
    assert "Leaving the storms out" in words_of(go_to(app, "more_studies", "Storms").markdown)
    assert not app.error


def test_the_customers_page_adopts_the_design_that_it_finds():
    study = load_sample("jahangir-2016").replace(search={"solar": (14, 14), "battery": (4, 16, 3)})
    app = open_page("more_studies", study, tab="The worst days")
    assert "The worst day is" in words_of(app.markdown)
    adopted = study_in(press(go_to(app, "more_studies", "The longest shortfall"), "Adopt this advice"))
    assert (
        skerry.evaluate(adopted, "monte-carlo").longest_outage_h
        <= 3
        < skerry.evaluate(study, "monte-carlo").longest_outage_h
    )
