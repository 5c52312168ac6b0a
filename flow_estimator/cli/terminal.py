"""What the commands share: messages, progress, stopping, and the --overwrite option."""

from __future__ import annotations

import argparse
import importlib.util
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

PROGRAM = "flow-estimator"


def add_overwrite_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="let an output replace a file of your own, unless the command reads that file",
    )


def printable(text: str) -> str:
    """One line with no control codes, whatever a file or its name put into `text`."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def complain(message: str) -> None:
    say(f"{PROGRAM}: error: {message}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the fraction done. It draws only on a terminal."""
    if not sys.stderr.isatty() or not importlib.util.find_spec("tqdm"):
        yield lambda fraction: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    # A serial console reports its size as zero, and tqdm would then draw nothing.
    columns, lines = os.get_terminal_size(sys.stderr.fileno())
    size: dict[str, Any] = {"ncols": (columns or 80) - 1, "nrows": lines or 24}
    with tqdm(total=1.0, desc=printable(label), bar_format=layout, leave=False, **size) as bar:

        def show(fraction: float) -> None:
            bar.update(min(fraction, 1.0) - bar.n)

        yield show


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Make SIGTERM an exception, so that half-written outputs are removed."""

    def unwind(number: int, _frame: object) -> None:
        # Ignore a second SIGTERM during the clean-up. A process pool sends one when a worker ends.
        if sys.exc_info()[0] is not SystemExit:
            sys.exit(128 + number)

    previous = signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
