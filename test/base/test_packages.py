import importlib.util
import sys
import sysconfig

import pytest

from flow_estimator.base import packages

PIP = "'/my tools/python3' -m pip install pillow"
VENV = (
    "'/my tools/python3' -m venv --system-site-packages ~/.venvs/flow_estimator && "
    "~/.venvs/flow_estimator/bin/python -m pip install rosbags"
)


@pytest.mark.parametrize(
    ("module", "prefix", "managed", "has_pip", "command"),
    [
        ("PIL.Image", "/venv", True, True, PIP),
        ("PIL.Image", "/usr", False, True, f"{PIP} --user"),
        ("PIL.Image", "/usr", True, True, "sudo apt install python3-pil"),
        ("netCDF4", "/usr", True, True, "sudo apt install python3-netcdf4"),
        ("rosbags", "/usr", True, True, VENV),
        ("rosbags", "/usr", True, False, f"sudo apt install python3-venv && {VENV}"),
        ("PIL.Image", "/usr", False, False, f"sudo apt install python3-pip && {PIP} --user"),
    ],
)
def test_the_command_suits_the_python(
    monkeypatch, tmp_path, module, prefix, managed, has_pip, command
):
    if managed:
        (tmp_path / "EXTERNALLY-MANAGED").touch()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "/my tools/python3")
        patch.setattr(sys, "prefix", prefix)
        patch.setattr(sys, "base_prefix", "/usr")
        patch.setattr(sysconfig, "get_path", lambda name: tmp_path)
        patch.setattr(importlib.util, "find_spec", lambda name: has_pip)
        advice = packages.advice(ModuleNotFoundError(name=module))
    assert advice.endswith(f"run: {command}")


def test_no_other_module_is_sought_from_pip():
    assert packages.advice(ModuleNotFoundError(name="launch")) is None
