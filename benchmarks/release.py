"""Runs a command of this checkout beside the same command of an earlier release. Linux only."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

RELEASE = "246bfbe"
CHECKOUT = Path(__file__).resolve().parents[1]


def exported(folder: Path) -> Path | None:
    """A new folder with the release's package. None where git or the history is missing."""
    command = ["git", "archive", RELEASE, "flow_estimator"]
    try:
        archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def cpu_times(trees: Sequence[Path], arguments: Callable[[int], Sequence[object]]) -> list[float]:
    """Seconds that `flow-estimator` takes in each tree. `arguments` is given the tree's index.

    The processes run at once on one core, so whatever slows the machine slows them alike.
    """
    core = {max(os.sched_getaffinity(0))}
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "flow_estimator", *map(str, arguments(index))],
            cwd=tree,  # which -m puts first on the path
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for index, tree in enumerate(trees)
    ]
    for process in processes:
        os.sched_setaffinity(process.pid, core)
    seconds = []
    for process in processes:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds.append(usage.ru_utime + usage.ru_stime)
    for tree, process in zip(trees, processes, strict=True):
        if process.returncode:
            raise SystemExit(f"{process.args!r} failed in {tree}")
    return seconds
