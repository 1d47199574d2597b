import pytest

from skerry import evaluate
from skerry.reliability import methods


@pytest.fixture
def evaluated(monkeypatch):
    """The designs that reach a method."""
    seen = []

    def spy(study, *arguments, **keywords):
        seen.append((*study.counts.values(), study.dispatch.strategy))
        return evaluate(study, *arguments, **keywords)

    monkeypatch.setattr(methods, "evaluate", spy)
    return seen
