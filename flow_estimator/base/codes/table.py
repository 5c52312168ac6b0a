"""The form of the table of codes. Its text is Markdown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Code(NamedTuple):
    """Whole sentences, without the last full stop. The cure is empty where none is needed."""

    cause: str
    cure: str = ""
    # True where each message ends in a more exact cure, such as a value or an option to paste.
    exact_in_message: bool = False


class Section(NamedTuple):
    title: str
    codes: Mapping[str, Code]
    introduction: str = ""
