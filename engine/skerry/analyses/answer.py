"""What every analysis gives."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Answer:
    findings: tuple[str, ...]  # Plain sentences, the most important first.
    values: Mapping[str, float] = field(default_factory=dict)  # The unit is in the name. Never NaN.
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    changes: Mapping[str, Any] = field(default_factory=dict)  # `Study.with_changes` of these adopts the advice.
    notes: tuple[str, ...] = ()
    # For a finding, the changes that would each remove what it describes, under a label.
    remedies: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object. A table is a list of rows, and a cell that cannot be given is absent."""
        return {
            "findings": list(self.findings),
            "values": dict(self.values),
            "tables": {name: _rows(table) for name, table in self.tables.items()},
            "changes": dict(self.changes),
            "notes": list(self.notes),
        } | ({"remedies": dict(self.remedies)} if self.remedies else {})


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = json.loads(table.to_json(orient="records", date_format="iso", double_precision=15))
    return [{key: cell for key, cell in row.items() if cell is not None} for row in rows]
