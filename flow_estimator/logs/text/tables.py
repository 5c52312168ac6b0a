"""Lines, tables and numbers as people save them. `times` reads their dates and times.

The errors raised here do not name the file: the caller knows it.
"""

from __future__ import annotations

import csv
import os
import re
import unicodedata
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from math import isfinite, nan
from pathlib import Path
from typing import Any

from flow_estimator.base.files import as_text
from flow_estimator.errors import LogError
from flow_estimator.logs import packing

Progress = Callable[[float], None]
Row = tuple[int, list[str]]  # line number and cells

MAX_LINE_LENGTH = 100_000  # characters
MAX_TITLE_LINES = 200
MAX_CELL_LINES = 20
# The degree sign's lookalikes, and its garbled forms from East Asian, Mac and DOS code pages.
DEGREE_SIGN = re.compile("¡ã|¢X|¡Æ|\ufffd‹|[¡øº˚]")

_CHUNK = 65_536  # characters
_SEPARATORS = ",;\t| "
_BLANKS = {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
_FLAGS = {"true": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}
_SPACING = str.maketrans({"−": "-", "–": "-", "\ufeff": "", "\u200b": "", "’": "'"})
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([\s']\d{3})+([.,]\d*)?")
_COORDINATE = re.compile(
    r"([-+NSEW]?)\s*([\d.,]+)(?:[°:\s]+(?:([\d.,]+)['′:\s]*(?:([\d.,]+)[\"″']*)?)?)?\s*([NSEW]?)"
)
_THOUSANDS = {
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def read_lines(path: str | Path, progress: Progress | None = None) -> Generator[str, None, None]:
    """Yield each line with its newline, holding only a small piece of the file at a time."""
    try:
        with packing.open_bytes(path) as source, as_text(source) as stream:
            size = max(os.fstat(stream.fileno()).st_size, 1)
            count, rest = 0, ""
            while chunk := stream.read(_CHUNK):
                if "\0" in chunk or "\x1a" in chunk:  # left by a power cut, and by DOS
                    chunk = re.sub("[\0\x1a]+", "\n", chunk)
                *lines, rest = (rest + chunk).split("\n")
                # Only a line that began in an earlier chunk can be too long.
                if len(lines[0] if lines else rest) > MAX_LINE_LENGTH:
                    raise LogError(
                        f"line {count + 1} is longer than the limit of "
                        f"{MAX_LINE_LENGTH:,} characters"
                    )
                count += len(lines)
                yield from [line + "\n" for line in lines]
                if progress:
                    progress(os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size)
            if rest and not packing.met_damage(source):
                yield rest + "\n"
    except OSError as error:
        raise LogError(f"cannot be read: {error.strerror or error}") from error
    except UnicodeError as error:
        raise LogError(f"cannot be decoded: {error}") from error


@dataclass(frozen=True)
class Table:
    """Where the table is in a file. `find_table` makes one."""

    path: str | Path
    separator: str
    header: list[str]
    header_line: int  # the header's last line, counted from 1
    rewrite: Callable[[list[str]], list[str]] | None = None  # of each row that is not empty

    def rows(self, progress: Progress | None = None) -> Generator[Row, None, None]:
        """Yield the line number and the cells of each row under the header that is not empty."""
        with closing(read_lines(self.path, progress)) as lines:
            reader = _reader(islice(lines, self.header_line, None), self.separator)
            done = 0
            try:
                for cells in reader:
                    if reader.line_num - done > MAX_CELL_LINES:
                        raise csv.Error
                    if self.rewrite and any(cells):
                        cells = self.rewrite(cells)
                    if any(cells):
                        yield self.header_line + done + 1, cells
                    done = reader.line_num
            except csv.Error as error:
                line = self.header_line + done + 1
                raise LogError(f"line {line} opens a quotation that is not closed") from error


def find_table(path: str | Path, score: Callable[[list[str]], int]) -> Table:
    """Find the header under any title rows, and with it the separator.

    `score` says how many of a row's cells are names that the caller knows. The first row with
    the best score is the header; where none scores, the first of the widest rows is.
    """
    with closing(read_lines(path)) as source:
        lines = list(islice(source, MAX_TITLE_LINES + 1))
    best: tuple[tuple[int, int], Table] | None = None
    for separator in _SEPARATORS:
        if separator == " " and best and best[0][0] > 1:
            break  # the last resort, as names and titles hold spaces too
        for start, line in enumerate(lines):
            if separator not in line:
                continue
            reader = _reader(lines[start : start + MAX_CELL_LINES], separator)
            try:
                cells = [" ".join(cell.translate(_SPACING).split()) for cell in next(reader)]
            except csv.Error:
                continue
            known = score(cells) if len(cells) > 1 else 0
            rank = (known, len(cells) if separator != " " and not known else 0)
            if best is None or rank > best[0]:
                best = rank, Table(path, separator, cells, start + reader.line_num)
    if best is None:
        raise LogError("holds no table" if "".join(lines).strip() else "is empty")
    return best[1]


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip().lstrip("#% ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def parse_number(cell: str, thousands: str = "") -> float:
    """A finite number, or NaN for a blank cell. Raises `ValueError` for anything else.

    `thousands` settles 1,234 and 1.234: it is the mark that groups digits, as `thousands_mark`
    finds it. Leave it empty for a quantity that never reaches 1000, and either is a decimal mark.
    """
    text = bare(cell).removesuffix("°")
    if text.lower() in _BLANKS:
        return nan
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[\s']", "", text)
    else:
        for mark, grouped in _THOUSANDS.items():
            certain = text.count(",") + text.count(".") > 1
            if (certain or mark == thousands) and grouped.fullmatch(text):
                text = text.replace(mark, "")
                break
    value = float(text.replace(",", "."))
    return value if isfinite(value) else nan


def parse_flag(cell: str) -> float:
    """1 for true and 0 for false. A number is kept as it is."""
    word = bare(cell).lower()
    return _FLAGS[word] if word in _FLAGS else parse_number(cell)


def parse_coordinate(cell: str) -> float:
    """Degrees from -47.61, 47.61 S or 47°36.6'S."""
    try:
        return parse_number(cell)
    except ValueError:
        match = _COORDINATE.fullmatch(DEGREE_SIGN.sub("°", cell[:60]).strip().upper())
        if not match:
            raise
    before, *parts, after = match.groups()
    size = sum(parse_number(part) / 60**place for place, part in enumerate(parts) if part)
    return -size if {before, after} & {"-", "S", "W"} else size


def bare(cell: str) -> str:
    """A cell without padding, or the marks with which spreadsheets keep a number as text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_SPACING)
    return cell.strip().removeprefix("=").strip("'\"").strip()


def is_blank(cell: str) -> bool:
    return bare(cell).lower() in _BLANKS


def thousands_mark(cells: Iterable[str]) -> str:
    """Infer from the cells whether "," or "." groups thousands. "" if they do not show it."""
    votes = {",": 0, ".": 0}
    for text in map(bare, cells):
        if re.fullmatch(r"[-+]?[\d\s']*[.,][\d.,]*([eE][-+]?\d+)?", text):
            last = max(",.", key=text.rfind)
            if text.count(last) > 1:
                votes[last] += 1
            elif not _THOUSANDS[last].fullmatch(text):
                votes["." if last == "," else ","] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else ""


def quote(cells: Sequence[str], limit: int = 12) -> str:
    """Cells for a message, cut to a length that fits a line."""
    shown = ", ".join(repr(cell[:40]) for cell in cells[:limit])
    return shown + (", ..." if len(cells) > limit else "")
