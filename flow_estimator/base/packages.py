"""What to tell a user who lacks a package, as after a colcon build: rosdep gives only apt's."""

from __future__ import annotations

import importlib.util
import shlex
import sys
import sysconfig
from pathlib import Path

# The modules that only the tools need, with their names for pip.
OPTIONAL = {
    name: name
    for name in ("lz4", "matplotlib", "netCDF4", "pymavlink", "pynmea2", "pyulog", "rosbags")
} | {"backports": "backports.zstd", "dateutil": "python-dateutil", "PIL": "pillow"}
_APT = {
    **{name: f"python3-{name.lower()}" for name in ("lz4", "matplotlib", "netCDF4", "pynmea2")},
    "python-dateutil": "python3-dateutil",
    "pillow": "python3-pil",
}
_ENVIRONMENT = "~/.venvs/flow_estimator"


def advice(error: ModuleNotFoundError) -> str | None:
    """One line that ends in the command to run. None if the module is not one of `OPTIONAL`."""
    package = OPTIONAL.get((error.name or "").partition(".")[0])
    if package is None:
        return None
    need, python = f"this needs the Python package {package}", shlex.quote(sys.executable)
    install = f"-m pip install {package}"
    if package == "pyulog":
        install += " --no-deps"  # or pip replaces apt's numpy with one that apt's scipy cannot use
    if sys.prefix != sys.base_prefix:  # a virtual environment
        return f"{need}; run: {python} {install}"
    if not Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists():
        return f"{need}; run: {_apt_unless('pip', 'python3-pip')}{python} {install} --user"
    # PEP 668, as on Ubuntu 24.04: only apt may add to this Python.
    if package in _APT:
        return f"{need}; run: sudo apt install {_APT[package]}"
    own = f"{_ENVIRONMENT}/bin/python"
    return (
        f"{need}, in a virtual environment. Use '{own} -m flow_estimator' in place of "
        f"flow-estimator, after you have run: {_apt_unless('ensurepip', 'python3-venv')}"
        f"{python} -m venv --system-site-packages {_ENVIRONMENT} && {own} {install}"
    )


def _apt_unless(module: str, package: str) -> str:
    return "" if importlib.util.find_spec(module) else f"sudo apt install {package} && "
