"""Skips, with the reason, whatever fails for want of a package that is not installed.

A test needs no mark for this. It may import the package, directly or through our code, or run a
command that asks for it. With `--all-packages`, as `make test` gives, such a test fails instead.
"""

import importlib.util
import re
import subprocess

import pytest

from flow_estimator.base import packages

_COMPLAINT = re.compile(r"No module named \\?'(\w+)|needs the Python package ([\w.-]+)")
_MODULES = {package: module for module, package in packages.OPTIONAL.items()}


def pytest_addoption(parser):
    parser.addoption(
        "--all-packages", action="store_true", help="fail the tests that lack a package"
    )


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector):
    _skip_if_lacking((yield).get_result(), collector)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    _skip_if_lacking((yield).get_result(), item)


@pytest.fixture(autouse=True)
def _note_complaints(request, monkeypatch):
    """A test that reads a command's output takes its complaint out of the report. Put it back."""
    advice, communicate = packages.advice, subprocess.Popen.communicate

    def noted_advice(error):
        request.node.add_report_section("call", "missing package", str(error))
        return advice(error)

    def noted_communicate(*arguments, **options):
        out, err = communicate(*arguments, **options)
        if err:
            request.node.add_report_section("call", "stderr of a process", repr(err))
        return out, err

    monkeypatch.setattr(packages, "advice", noted_advice)
    monkeypatch.setattr(subprocess.Popen, "communicate", noted_communicate)


def _skip_if_lacking(report, node):
    if not report.failed or node.config.getoption("--all-packages"):
        return
    text = "\n".join([report.longreprtext, *(content for _, content in report.sections)])
    for module, package in _COMPLAINT.findall(text):
        name = module or _MODULES.get(package, package)
        if not importlib.util.find_spec(name):
            report.outcome = "skipped"
            place = str(node.config.rootpath / node.nodeid.partition("[")[0])
            report.longrepr = (place, None, f"Skipped: needs {name}, which is not installed")
            return
