import signal
import subprocess
import sys
from pathlib import Path

import pytest

from flow_estimator.base.files import write_whole
from flow_estimator.base.notices import Notices
from flow_estimator.base.partial import clear_leftovers, partial_beside
from flow_estimator.logs.bag.writer import BagWriter
from flow_estimator.ros.state_file import StateFile
from flow_estimator.settings import Settings

KILLED = """
import os, sys
from pathlib import Path
from flow_estimator.base.files import write_whole
from flow_estimator.base.partial import partial_beside

os.fsync = lambda descriptor: os.kill(os.getpid(), 9)
with partial_beside(Path(sys.argv[1], "bag"), folder=True) as folder:
    (folder / "bag.db3").write_text("half")
    write_whole(Path(sys.argv[1], "state.json"), "new")
"""


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(
    "start",
    [
        lambda path: StateFile(str(path), Notices()).load(Settings()),
        lambda path: (write_whole(path, "newer"), path.unlink()),
    ],
)
def test_what_a_killed_process_left_is_cleared_at_the_next_start(tmp_path, start):
    done = subprocess.run([sys.executable, "-c", KILLED, tmp_path], cwd=Path(__file__).parents[2])
    assert done.returncode == -signal.SIGKILL
    left_of_bag, _ = names(tmp_path)
    start(tmp_path / "state.json")
    assert names(tmp_path) == [left_of_bag]
    with BagWriter(tmp_path / "bag"):
        pass
    assert names(tmp_path) == ["bag"]


@pytest.mark.parametrize("folder", [False, True])
def test_work_in_progress_and_a_users_files_are_not_cleared(tmp_path, folder):
    own = [".out.mine.partial", "out.partial"]
    for name in own:
        (tmp_path / name).write_text("mine")
    with partial_beside(tmp_path / "out", folder=folder) as partial:
        clear_leftovers(tmp_path / "out")
        assert partial.exists()
    assert names(tmp_path) == own
