"""The hidden `.partial` file or folder in which an output is made, before it is renamed.

A process that is killed leaves its partial output behind. The writer holds a lock on it, which the
system releases however the process ends, so a leftover can be told from work in progress.
"""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def partial_beside(target: Path, *, folder: bool = False) -> Iterator[Path]:
    """A new, empty file or folder. It is removed after the block, unless it has been renamed."""
    clear_leftovers(target)
    with ExitStack() as cleanup:
        while True:
            path = target.with_name(f"{_prefix(target)}{os.urandom(4).hex()}.partial")
            if folder:
                path.mkdir()
            else:
                path.touch(exist_ok=False)
            cleanup.callback(_remove, path)
            cleanup.enter_context(_locked(path, wait=True))
            if path.exists():  # until it was locked, another process could take it for a leftover
                break
        yield path


def clear_leftovers(target: Path) -> None:
    """Remove what killed processes left while they wrote `target`. It never raises."""
    pattern = re.compile(re.escape(_prefix(target)) + r"[0-9a-f]{8}\.partial")
    with suppress(OSError):
        for name in filter(pattern.fullmatch, os.listdir(target.parent)):
            with _locked(target.with_name(name), wait=False) as is_abandoned:
                if is_abandoned:
                    _remove(target.with_name(name))


def _prefix(target: Path) -> str:
    return f".{target.name[:50]}."  # shortened, to stay within the limit on a name's length


@contextmanager
def _locked(path: Path, wait: bool) -> Iterator[bool]:
    """False if another process has the lock, or if the system has no such locks."""
    with ExitStack() as cleanup:
        has_lock = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
                cleanup.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                has_lock = True
        yield has_lock


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
