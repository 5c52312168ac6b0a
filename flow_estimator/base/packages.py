"""What to tell a user who lacks a package, as after a colcon build: rosdep gives only apt's."""

from __future__ import annotations

import importlib.util
import shlex
import sys
import sysconfig
from pathlib import Path

# Each module that the node does without, and its name for pip.
OPTIONAL = {
    name: name for name in ("lz4", "matplotlib", "pymavlink", "pynmea2", "pyulog", "rosbags")
} | {"backports": "backports.zstd", "dateutil": "python-dateutil", "PIL": "pillow"}


def advice(error: ModuleNotFoundError) -> str | None:
    """One line that ends in the command to run. None if the module is not one of `OPTIONAL`."""
    package = OPTIONAL.get((error.name or "").partition(".")[0])
    if package is None:
        return None
    command = f"{shlex.quote(sys.executable)} -m pip install {package}"
    if package == "pyulog":
        command += " --no-deps"  # or pip replaces apt's numpy with one that apt's scipy cannot use
    if sys.prefix == sys.base_prefix:  # not a virtual environment
        command += " --user"
        # PEP 668, as on Ubuntu 24.04. With --user, pip still leaves the system's files alone.
        if Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists():
            command += " --break-system-packages"
        if not importlib.util.find_spec("pip"):
            command = f"sudo apt install python3-pip && {command}"
    return f"this needs the Python package {package}; run: {command}"
