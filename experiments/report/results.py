"""Looking rows up in a folder of results."""

from __future__ import annotations

from pathlib import Path

from harness.bench import OURS
from harness.table import SKIPPED, Row, load_rows
from studies import STUDIES


class NotMeasured(Exception):
    """The results lack a row: its study was not run, or its peer was skipped."""


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows = [row for study in STUDIES for row in load_rows(folder / f"{study}.csv")]

    def select(self, study: str, case: str | None = None, method: str | None = None) -> list[Row]:
        return [row for row in self.rows if row.study == study and row.kind != SKIPPED
                and case in (None, row.case) and method in (None, row.method)]

    def one(self, study: str, case: str | None = None, method: str = OURS,
            x: float | None = None) -> Row:
        """Return the last row that fits, which in a sweep is the one with the largest x."""
        rows = [row for row in self.select(study, case, method) if x in (None, row.x)]
        if not rows:
            raise NotMeasured
        return rows[-1]


def grouped(rows: list[Row], column: str) -> dict[str, list[Row]]:
    """Group rows by a text column, in order of first appearance."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(getattr(row, column), []).append(row)
    return groups


def muggli_formula(row: Row, letters: int = 4) -> float:
    """Return the published 2(m ceil(log sigma) + m + n) bits per node, where sigma counts $."""
    edges_per_node = row.input_edges / row.input_nodes
    return 2 * (edges_per_node * letters.bit_length() + edges_per_node + 1)
