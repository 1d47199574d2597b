"""Battery curves and EHRP: the smallest battery that meets the limit, its power, and what would change them."""

from _parts import show
from _parts.answers.analysis import show_analysis
from _session import state
from skerry.analyses.options import LIMITED_FIGURES
from skerry.analyses.storage.storage_curves import FAMILY_LABELS
from skerry.result import FIGURES

study = state.study()
figures = {key: f"{FIGURES[key].label}, {FIGURES[key].unit}" for key in LIMITED_FIGURES}


def curves() -> None:
    groups = [asset.name for asset in study.assets if asset is not study.converter]
    about = "Risk against battery capacity, for your design and for one kind of change (Bhuiyan and Yazdani 2010)."
    show_analysis("storage-curves", about, choices={"family": FAMILY_LABELS, "figure": figures, "group": groups})


def contours() -> None:
    about = (
        "The expected hourly redundant power (EHRP) is the mean surplus that could charge a battery. Take it as the "
        "power rating, then find the least energy that meets the limit (Song et al. 2019)."
    )
    show_analysis("storage-contours", about, choices={"figure": figures})


def converter() -> None:
    about = (
        "For a doubly-fed turbine with the battery on its DC link. Its grid-side converter then carries the rotor's "
        "power less the battery's (Bhuiyan and Yazdani 2010)."
    )
    show_analysis("converter-rating", about, choices={"group": [each.name for each in study.turbines if each.count]})


def capacity_table() -> None:
    about = (
        "The hybrid method simulates the battery, subtracts what it could deliver from each hour's load, and compares "
        "the rest with one capacity table for the year. Its result is shown beside that of a chronological method."
    )
    show_analysis("capacity-table", about)


VIEWS = {
    "LOLE against battery": curves,
    "EHRP contours": contours,
    "Turbine converter": converter,
    "Capacity table": capacity_table,
}

show.header("Battery curves and EHRP")
show.tabs("storage.view", VIEWS, remembered=False)
