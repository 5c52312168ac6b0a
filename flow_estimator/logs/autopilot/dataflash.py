"""ArduPilot's binary DataFlash log (.bin), with pymavlink's table of its field types.

pymavlink's own reader indexes every message in memory, and prints a line for each damaged byte.
"""

from __future__ import annotations

import mmap
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from flow_estimator.logs import packing
from flow_estimator.logs.autopilot import ardupilot
from flow_estimator.logs.autopilot.flight import Flight, as_format
from flow_estimator.logs.request import Request

_SYNC = b"\xa3\x95"
_HEADER = 3  # bytes: the sync and the type
_FMT = 0x80  # the type of the message that defines the others
_DEFINITION = struct.Struct("<BB4s16s64s")  # type, length, name, field types, field names
_SIGNATURE = re.compile(rb"\xa3\x95\x80..[A-Z][A-Z0-9\0]{3}[A-Za-z][A-Za-z\0]{15}", re.DOTALL)
_PADDING = 528  # bytes that flash memory may leave after the last message

Layout = tuple[str, str, str]  # name, field types, field names


def _load(request: Request) -> Flight:
    bodies: defaultdict[Layout, bytearray] = defaultdict(bytearray)
    with packing.mapped(request.path) as data:
        for layout, body in _wanted(data, request):
            bodies[layout] += body
    by_size = sorted(bodies, key=lambda layout: len(bodies[layout]))  # a damaged twin is shorter
    return ardupilot.flight({layout[0]: _columns(layout, bodies[layout]) for layout in by_size})


def _wanted(data: mmap.mmap, request: Request) -> Iterator[tuple[Layout, bytes]]:
    """There are no checksums: a message counts as whole if the next one starts where it ends."""
    lengths = {_FMT: _HEADER + _DEFINITION.size}
    layouts: dict[int, Layout] = {}
    size, last = len(data), packing.end_of_content(data) - _PADDING
    position = lost = reported = 0
    while 0 <= position <= size - _HEADER:
        kind = data[position + 2]
        end = position + lengths.get(kind, size + 1)
        synced = data[end : end + 2] == _SYNC or last <= end <= size
        if not synced or data[position : position + 2] != _SYNC:
            start, position = position, data.find(_SYNC, position + 1)
            lost += max((position if position > 0 else last) - start, 0)
            if size < end < size + 256 and data[start : start + 2] == _SYNC:
                request.warn_of_damage("it is cut off")
            continue
        if kind in layouts:
            yield layouts[kind], data[position + _HEADER : end]
        elif kind == _FMT:
            defined, length, *texts = _DEFINITION.unpack_from(data, position + _HEADER)
            name, types, names = (text.partition(b"\0")[0].decode("latin-1") for text in texts)
            if defined != _FMT and length >= _HEADER:
                lengths[defined] = length
                layouts.pop(defined, None)
                if name in ardupilot.WANTED and _size(types, names) == length - _HEADER:
                    layouts[defined] = name, types, names
        position = end
        if position > reported and request.progress:
            reported = position + 2**20
            request.progress(position / size)
    if lost:
        request.warn_of_damage(f"{lost:,} bytes are corrupt")


def _size(types: str, names: str) -> int | None:
    """None for a definition that makes no sense."""
    from pymavlink.DFReader import FORMAT_TO_STRUCT

    if len(types) != names.count(",") + 1 or not set(types) <= FORMAT_TO_STRUCT.keys():
        return None
    return struct.calcsize("<" + "".join(FORMAT_TO_STRUCT[letter][0] for letter in types))


def _columns(layout: Layout, bodies: bytearray) -> dict[str, Any]:
    from pymavlink.DFReader import FORMAT_TO_STRUCT

    _, types, names = layout
    codes, scales, _ = zip(*(FORMAT_TO_STRUCT[letter] for letter in types), strict=True)
    kinds = [("", f"S{code[:-1]}" if code.endswith("s") else f"<{code}") for code in codes]
    rows = np.frombuffer(bodies, kinds)
    columns = {}
    for index, (name, scale) in enumerate(zip(names.split(","), scales, strict=True)):
        column = rows[f"f{index}"]
        if codes[index].endswith("s"):
            column = np.array([text.partition(b"\0")[0].decode("latin-1") for text in column])
        columns[name] = column * scale if scale else column
    return columns


FORMAT = as_format(lambda path: bool(_SIGNATURE.search(packing.head(path))), _load)
