"""The rows of a table that hold data, and a count of those that cannot be read."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from itertools import islice

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.logs.csv import columns
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.text import tables as text

_BLOCK_ROWS = 2048
_BLOCK_CELLS = 100_000


class Unreadable:
    """How many rows or cells could not be read, and what was wrong with the first."""

    def __init__(self) -> None:
        self.rows = self.cells = 0
        self.first = ""
        self._first_line = 0

    def add_row(self, line: int, what: str) -> None:
        self.rows += 1
        self._note(line, what)

    def add_cell(self, line: int, what: str) -> None:
        self.cells += 1
        self._note(line, what)

    def warn(self, notices: Notices) -> None:
        if count := self.rows + self.cells:
            notices.warn("bad_rows", f"left out {count} unreadable value(s): {self.first}")

    def _note(self, line: int, what: str) -> None:
        if not self.first or line < self._first_line:
            self.first, self._first_line = f"line {line} {what}", line


def first_rows(table: text.Table) -> list[list[str]]:
    """The cells of the first rows, padded to the header's width, to choose columns by."""
    width = len(table.header)
    with closing(table.rows()) as rows:
        return [cells + [""] * (width - len(cells)) for _, cells in islice(rows, _size(table))]


def blocks(
    table: text.Table,
    chosen: Sequence[Column],
    count_known: Callable[[list[str]], int],
    faults: Unreadable,
    progress: text.Progress | None = None,
) -> Generator[list[text.Row], None, None]:
    """Yield the data rows a block at a time, each row with a cell for every column.

    Comments, units rows and repeated headers are skipped. `count_known` counts the known titles
    in a row, and so recognises a header.
    """
    width = len(table.header)
    clock = next(column.index for column in chosen if column.quantity == "time")
    with closing(table.rows(progress)) as source:
        while taken := list(islice(source, _size(table))):
            kept = []
            for row in taken:
                line, cells = row
                if len(cells) == width and cells[clock][:1].isdigit() and cells[0][:1] != "#":
                    kept.append(row)
                elif cells[0].lstrip().startswith(("#", "```")) or not "".join(cells).strip():
                    continue
                elif count_known(cells) > 2:
                    if line > table.header_line + 1:  # some loggers add a row of short names
                        _check_repeated_header(row, chosen)
                elif "".join(cells[width:]).strip():
                    hint = "; quote decimal commas" if table.separator == "," else ""
                    faults.add_row(line, f"has {len(cells)} cells and the header {width}{hint}")
                elif len(cells) < width and table.separator == " ":
                    faults.add_row(line, f"has {len(cells)} cells and the header {width}")
                elif not columns.is_units_row(cells):
                    kept.append((line, cells + [""] * (width - len(cells))))
            if kept:
                yield kept


def _size(table: text.Table) -> int:
    return max(20, min(_BLOCK_ROWS, _BLOCK_CELLS // len(table.header)))


def _check_repeated_header(row: text.Row, chosen: Iterable[Column]) -> None:
    """Files that were joined end to end repeat their header."""
    line, cells = row
    for column in chosen:
        title = text.bare(cells[column.index]) if column.index < len(cells) else "?"
        if not column.title.casefold().lstrip("#% ").startswith(title.casefold().lstrip("#% ")):
            raise LogError(f"line {line} is a second header with other columns; split the file")
