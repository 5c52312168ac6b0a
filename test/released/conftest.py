"""The guard of what is released. Each release wrote one folder of files, which is never edited.

`interface.json` lists that release's names, and its logs are simulated. More keys, parameters and
columns at the end may come, and estimates may change. Nothing that is there may go.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = {
    "055ba62": HERE / "files",
    "4720cca": HERE / "files_4720cca",
    "246bfbe": HERE / "files_246bfbe",
}


@pytest.fixture(scope="session")
def releases(tmp_path_factory):
    """A copy of each release's files, with the bags unpacked."""
    copies = tmp_path_factory.mktemp("released")
    for name, folder in RELEASES.items():
        shutil.copytree(folder, copies / name)
        subprocess.run(["tar", "-xf", "bags.tar.xz"], cwd=copies / name, check=True)
    return {name: copies / name for name in RELEASES}


@pytest.fixture(params=RELEASES)
def released(request, releases):
    """Runs a test once for each release. `parametrize(..., indirect=True)` picks some."""
    return releases[request.param]


@pytest.fixture
def interface(released):
    return json.loads((released / "interface.json").read_text())
