"""The report drops a note's advice by its wording, so every note in the source is held to that wording here."""

import ast
import re
from pathlib import Path

from builders import study_of

import skerry
from skerry.advice import Advice
from skerry.report.prose import for_the_reader

SOURCES = ("site/**/*.py", "reliability/**/*.py", "study/plausibility.py", "study/output/*.py", "summary/words.py")
SOURCES += ("analyses/business/*.py", "analyses/design/business_case.py", "analyses/design/trade_off.py")
# How a fact may open when it follows another sentence. If a new note fails, add its opening here if it is a fact, or
# its verb to report/prose.py if it is advice.
OPENINGS = "A|At|Every|Fuel|If the site's|Its?|Lost|Most|Only|So|Some|That|They?|Together|With|Yearly"


def filled(part):
    if isinstance(part, ast.Constant):
        return part.value
    if not (found := re.match(r"Advice\.(\w+)(\.sentence)?", ast.unparse(part.value))):
        return "X"
    advice, blanks = Advice[found[1]], {"group": "X", "number": 9}
    return advice.sentence(**blanks) if found[2] else advice.format(**blanks)


def literals(node):
    """The texts below a node, with X for what is filled in. Docstrings, refusals and help are not notes."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    called = getattr(getattr(node, "func", None), "id", "")
    if is_docstring or isinstance(node, ast.Raise) or called in ("about", "InputError"):
        return
    if isinstance(node, ast.JoinedStr):
        yield "".join(filled(part) for part in node.values)
    elif isinstance(node, ast.Constant):
        yield str(node.value)
    else:
        for child in ast.iter_child_nodes(node):
            yield from literals(child)


def test_no_advice_in_any_note_reaches_the_reader():
    root, study = Path(skerry.__file__).parent, study_of([1] * 24)
    paths = [path for pattern in SOURCES for path in root.glob(pattern) if "download" not in path.parts]
    notes = [text for path in paths for text in literals(ast.parse(path.read_text("utf-8"))) if ". " in text]
    assert len(notes) > 80
    told = [for_the_reader(note, study) for note in notes]
    assert [text for text in told if re.search(rf"\. (?!({OPENINGS})\b)[A-Z][a-z]", text)] == []
