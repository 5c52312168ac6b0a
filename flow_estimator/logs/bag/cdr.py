"""Serialises messages that are given as nested dicts, in little-endian CDR.

rosbags can do this too, but only from an object for every field of every nested message, and
making those would take most of the time of writing a bag. Here a field that is left out costs
next to nothing. The definitions are rosbags', and the tests compare the bytes with its own.
"""

from __future__ import annotations

import functools
import operator
import struct
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

TYPES = get_typestore(Stores.ROS2_JAZZY)

_ENCAPSULATION = b"\x00\x01\x00\x00"  # alignment is counted from its end
_LETTERS = {  # of the struct module
    "bool": "?",
    "byte": "B",
    "char": "B",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}
_WIDEST = 8  # bytes of alignment
_PADDING = [bytes(count) for count in range(_WIDEST)]
_LENGTH = struct.Struct("<I").pack

_Append = Callable[[bytearray, Any], None]  # adds one field's value to the message so far


def serialised(msgtype: str, fields: Mapping[str, Any]) -> bytes:
    """A message given as nested dicts, in CDR. Omitted fields are zero."""
    body = bytearray()
    _message(msgtype)(body, fields)
    return _ENCAPSULATION + body


def _appender(kind: Any) -> _Append:
    node, detail = kind
    if node == Nodetype.NAME:
        return _message(detail)
    if node == Nodetype.BASE:
        return _string if detail[0] == "string" else _number(_LETTERS[detail[0]])
    item, length = detail
    append_items = _items(item)

    def append(body: bytearray, values: Sequence[Any]) -> None:
        if node == Nodetype.SEQUENCE:
            body += _PADDING[-len(body) % 4] + _LENGTH(len(values))
        elif len(values) != length:
            raise ValueError(f"an array of {length} was given {len(values)} values")
        if len(values):
            append_items(body, values)

    return append


def _string(body: bytearray, text: str) -> None:
    raw = text.encode()
    body += _PADDING[-len(body) % 4] + _LENGTH(len(raw) + 1) + raw + b"\0"


def _number(letter: str) -> _Append:
    pack, size = struct.Struct(f"<{letter}").pack, struct.calcsize(f"<{letter}")

    def append(body: bytearray, value: float) -> None:
        body += _PADDING[-len(body) % size] + pack(value)

    return append


def _items(kind: Any) -> _Append:
    """For the items of an array. Numbers, and messages of numbers alone, are packed in one go."""
    append_one = _appender(kind)

    def one_by_one(body: bytearray, values: Sequence[Any]) -> None:
        for value in values:
            append_one(body, value)

    names, letter = _flat_layout(kind)
    if not letter:
        return one_by_one
    size = struct.calcsize(f"<{letter}")
    pack = struct.Struct(f"<{len(names)}{letter}").pack
    pick = operator.itemgetter(*names) if names else None

    def append(body: bytearray, values: Sequence[Any]) -> None:
        body += _PADDING[-len(body) % size]
        if pick is None:
            body += struct.pack(f"<{len(values)}{letter}", *values)
            return
        try:
            body += b"".join([pack(*row) for row in map(pick, values)])
        except KeyError:  # some field is left out
            one_by_one(body, values)

    return append


def _flat_layout(kind: Any) -> tuple[list[str], str]:
    """The field names and the letter of a number, or of a message of several of one type."""
    node, detail = kind
    if node == Nodetype.BASE:
        return [], _LETTERS.get(detail[0], "")
    fields = TYPES.fielddefs[detail][1]
    first = fields[0][1]
    if len(fields) > 1 and first[0] == Nodetype.BASE and all(one == first for _, one in fields):
        return [name for name, _ in fields], _flat_layout(first)[1]
    return [], ""


@functools.cache
def _message(msgtype: str) -> _Append:
    kinds = dict(TYPES.fielddefs[msgtype][1])

    @functools.cache
    def plan(*given: str) -> tuple[list[tuple[list[bytes], str, _Append]], list[bytes]]:
        """Each given field in order, after the omitted ones before it; then the omitted rest."""
        if unknown := set(given) - set(kinds):
            raise KeyError(f"{msgtype} has no field {min(unknown)}")
        steps = []
        omitted: list[Any] = []
        for name, kind in kinds.items():
            if name in given:
                steps.append((_zeros(omitted), name, _appender(kind)))
                omitted = []
            else:
                omitted.append(kind)
        return steps, _zeros(omitted)

    def append(body: bytearray, fields: Mapping[str, Any]) -> None:
        steps, rest = plan(*fields)
        for zeros, name, append_field in steps:
            if zeros:
                body += zeros[len(body) % _WIDEST]
            append_field(body, fields[name])
        if rest:
            body += rest[len(body) % _WIDEST]

    return append


def _zeros(kinds: Sequence[Any]) -> list[bytes]:
    """The bytes of a run of omitted fields, for each alignment at which the run may start."""
    runs = []
    for offset in range(_WIDEST if kinds else 0):
        body = bytearray(offset)
        for kind in kinds:
            _appender(kind)(body, _zero(kind))
        runs.append(bytes(body[offset:]))
    return runs


def _zero(kind: Any) -> Any:
    node, detail = kind
    if node == Nodetype.NAME:
        return {}
    if node == Nodetype.BASE:
        return "" if detail[0] == "string" else 0
    return [_zero(detail[0])] * (detail[1] if node == Nodetype.ARRAY else 0)
