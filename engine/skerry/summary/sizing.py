"""A sizing in a planner's words."""

from skerry.result import format_number
from skerry.sizing.outcome import Sizing
from skerry.study.model import Study
from skerry.study.sizes import amount_text, design_text

_SAME_COST = 1e-4


def finding(sizing: Sizing) -> str:
    """How good the design is known to be."""
    designs = f"{sizing.designs:,} designs in the ranges"
    if not sizing.feasible:
        none = f"None of the {designs} meets" if sizing.complete else "No design that was tried meets"
        return f"{none} the limits. This one comes closest: {sizing.misses()}."
    if sizing.proven:
        return f"Of the {designs}, it is proven the cheapest that meets the limits."
    gap = f" None can be more than {sizing.gap:.1%} cheaper." if sizing.gap and sizing.gap < 0.25 else ""
    return f"Of the {designs}, it is the cheapest found that meets the limits.{gap}"


def additions(study: Study) -> str:
    """What must be bought, where something is installed."""
    assets = study.assets
    if not any(group.installed for group in assets):
        return ""
    new = study.with_counts({group.name: max(group.count - group.installed, 0) for group in assets})
    return (
        f"To be built: {design_text(new.replace(grid=None))}." if any(new.counts.values()) else "Nothing new is built."
    )


def edge_warning(sizing: Sizing) -> str:
    groups = {group.name: group for group in sizing.study.assets}
    ends = [
        f"{amount_text(groups[name])} is the {'most' if edge == 'most' else 'least'} {name} that was tried"
        for name, edge in sizing.edges.items()
    ]
    return f"{', and '.join(ends)}. A better design may lie beyond."


def genetic_finding(genetic: Sizing, best: Sizing) -> str:
    """How the genetic algorithm did, against the `best` of another search if there was one."""
    if not genetic.feasible:
        return f"The genetic algorithm tried {genetic.evaluated:,} designs, and none of them meets the limits."
    reached = genetic.costs_tried.index(genetic.cost) + 1 if genetic.cost in genetic.costs_tried else genetic.evaluated
    words = (
        f"The genetic algorithm found {genetic.label} in {reached:,} full evaluations, and made "
        f"{genetic.evaluated:,} in all."
    )
    if best is genetic or not best.feasible or best.cost <= 0:
        return f"{words} It cannot prove that no design is cheaper."
    other, excess = "the proven optimum" if best.proven else "the design above", genetic.cost / best.cost - 1
    if abs(excess) < _SAME_COST:
        return f"{words} That is {'' if genetic.choices == best.choices else 'as cheap as '}{other}."
    return f"{words} It costs {format_number(100 * abs(excess), 2)}% {'more' if excess > 0 else 'less'} than {other}."
