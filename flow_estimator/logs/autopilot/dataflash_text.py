"""ArduPilot's DataFlash log as text (.log), as Mission Planner converts it."""

from __future__ import annotations

import re
from array import array
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from flow_estimator.logs import packing
from flow_estimator.logs.autopilot import ardupilot
from flow_estimator.logs.autopilot.flight import Flight, as_format
from flow_estimator.logs.request import Request
from flow_estimator.logs.text import tables as text

_DEFINITION = re.compile(r"FMT, *\d+, *\d+, *(\w+), *\w+, *(\w[\w, ]*)")
_TEXT_FIELDS = {"MSG": "Message", "PARM": "Name"}  # of the wanted messages; the rest are numbers


def _recognises(path: Path) -> bool:
    with closing(text.read_lines(path)) as lines:
        return any(map(_DEFINITION.match, islice(lines, text.MAX_TITLE_LINES)))


def _load(request: Request) -> Flight:
    packing.check_size(request.path.stat().st_size)
    names: dict[str, list[str]] = {}
    values: dict[str, array[float]] = {}
    texts: dict[str, list[str]] = {kind: [] for kind in _TEXT_FIELDS}
    size = damaged = 0
    for line in text.read_lines(request.path, request.progress):
        size += len(line)
        packing.check_size(size)
        kind, _, rest = line.partition(",")
        if kind in names:
            cells, words = rest.split(",", len(names[kind]) - 1), None
            if _TEXT_FIELDS.get(kind) in names[kind][: len(cells)]:
                index = names[kind].index(_TEXT_FIELDS[kind])
                words, cells[index] = cells[index].strip(), "nan"
            try:
                row = [float(cell) for cell in cells]
            except ValueError:
                row = []
            if len(row) == len(names[kind]):
                values[kind].extend(row)
                if words is not None:
                    texts[kind].append(words)
            else:
                damaged += 1
        elif (match := _DEFINITION.match(line)) and match[1] in ardupilot.WANTED - names.keys():
            names[match[1]], values[match[1]] = re.findall(r"\w+", match[2]), array("d")
    if damaged:
        request.warn_of_damage(f"{damaged:,} line(s) are cut off or corrupt")
    columns: dict[str, dict[str, Any]] = {
        kind: dict(zip(fields, np.reshape(values[kind], (-1, len(fields))).T, strict=True))
        for kind, fields in names.items()
    }
    for kind in texts.keys() & columns.keys():
        columns[kind][_TEXT_FIELDS[kind]] = np.array(texts[kind], object)
    return ardupilot.flight(columns)


FORMAT = as_format(_recognises, _load)
