"""Imports point up the list in docs/architecture.md."""

import ast
from pathlib import Path

ENGINE = Path(__file__).parent.parent / "engine" / "skerry"
BASICS = ["version", "errors", "arrays", "compiled", "files", "work", "parameters"]
LAYERS = [*BASICS, "site", "study", "samples", "economics", "result", "reliability", "sizing", "analyses", "summary"]
LAYERS += ["batch", "charts", "report", "cli", "__init__"]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_no_module_imports_a_later_layer_and_only_the_command_line_knows_streamlit():
    faults = []
    for path in ENGINE.rglob("*.py"):
        layer = path.relative_to(ENGINE).parts[0].removesuffix(".py")
        later = LAYERS[LAYERS.index(layer) + 1 :]
        for package, *inner in imported_by(path):
            if (package == "skerry" and set(inner[:1]) & set(later)) or (package == "streamlit" and layer != "cli"):
                faults.append(f"{path.name}: {package}.{'.'.join(inner)}")
    assert faults == []
