"""Sensitivity: which assumptions matter, and whether the best design stays the best."""

from _parts import show
from _parts.answers.analysis import show_analysis
from _parts.editors import ranges
from _session import state
from skerry.analyses.methods.state_counts import USUAL_VALUES
from skerry.result import FIGURES
from skerry.study.labels import numeric_parameters, parameters_of
from skerry.study.methods import Multistate

study = state.study()


def tornado() -> None:
    scalable = {name: label for name, label in numeric_parameters(study).items() if study.value_of(name)}
    about = "Each assumption is lowered and raised in turn: prices, load, wind and failures, or those that you choose."
    show_analysis("tornado", about, choices={"parameters": scalable})


def winner_map() -> None:
    parameters = numeric_parameters(study)
    about = (
        "Does the best design stay the best? The study is sized again in each cell. Unless you choose two parameters, "
        "they are the fuel price and the price of a group that is sized."
    )
    show_analysis("winner-map", about, choices={"x": parameters, "y": parameters})
    ranges.edit_ranges()


def outage_rates() -> None:
    groups = [asset.name for asset in study.assets if asset is not study.converter] + (["grid"] if study.grid else [])
    about = (
        "The design is sized again at each outage rate of each group, with the others as they are (Wang et al. 2014). "
        "A rate that changes the design is worth measuring well."
    )
    show_analysis("outage-sensitivity", about, choices={"groups": groups})
    ranges.edit_ranges()


def state_counts() -> None:
    counts = {count: str(Multistate.model_fields[count].title) for count in USUAL_VALUES}
    about = "The multistate method rounds load, wind and state of charge to a few states. Too few make it wrong."
    show_analysis("state-counts", about, choices={"settings": counts})
    ranges.edit_ranges()


def sweep() -> None:
    parameters, figures = parameters_of(study), {key: figure.label for key, figure in FIGURES.items()}
    about = "Vary one or two parameters of the study, and evaluate or re-size the design at each point."
    show_analysis("sweep", about, choices={"parameter": parameters, "second_parameter": parameters, "figures": figures})


VIEWS = {
    "Tornado": tornado,
    "Winner map": winner_map,
    "Outage rates": outage_rates,
    "Sweep any parameter": sweep,
    "State counts": state_counts,
}

show.header("Sensitivity")
show.tabs("sensitivity.view", VIEWS, remembered=False)
