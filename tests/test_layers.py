"""The source keeps the shape that docs/architecture.md gives it."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# The members of a package, in the order in which data flows. A member imports only from those before it, and members
# that a bar joins do not import one another. Whatever is not listed is shared, and comes before them all.
LAYERS = {
    "skerry": """version errors money arrays vectors compiled files work waiting parameters site study samples economics
        result reliability sizing proposal analyses summary batch charts report cli __init__""",
    "skerry.site": "notation formats clock columns hourly modelled download reader assemble questions",
    "skerry.reliability": """plant dispatch results simulation exact|monte_carlo|multistate|hybrid ageing years_ahead
        effort methods""",
    "skerry.analyses": "storage|design|renewables|customers|methods catalogue validation",
    "pages": "_session _parts _shell",
}


def module_paths(package):
    folder = ROOT / "pages" if package == "pages" else ROOT.joinpath("engine", *package.split("."))
    return {path: path.relative_to(folder).parts[0].removesuffix(".py") for path in folder.rglob("*.py")}


@cache
def imports_in(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def imported_by(path):
    for node in imports_in(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        else:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_against_the_flow_of_data(package):
    rank = {member: place for place, layer in enumerate(LAYERS[package].split()) for member in layer.split("|")}
    paths = module_paths(package)
    assert set(rank) <= set(paths.values())
    # The pages are scripts, which use everything else in their folder.
    prefix, unlisted = ("", len(rank)) if package == "pages" else (f"{package}.", -1)
    faults = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path, member in paths.items()
        for name in imported_by(path)
        if name.startswith(prefix)
        and (other := name.removeprefix(prefix).partition(".")[0]) != member
        and other in rank
        and rank[other] >= rank.get(member, unlisted)
    ]
    assert faults == []


def test_only_the_command_line_knows_streamlit():
    paths = module_paths("skerry")
    users = {paths[path] for path in paths for name in imported_by(path) if name.startswith("streamlit")}
    assert users <= {"cli"}
