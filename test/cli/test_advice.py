"""`replay` says what to do when it has no estimate."""

import shlex

import pytest
from support import bags
from support.bags import ORBIT, write_bag
from support.flights import fly, turns

from flow_estimator.base import codes
from flow_estimator.cli.main import main


def table(folder, samples, heading=bags.compass_deg):
    rows = [f"{s.time},{s.vel_east},{s.vel_north},{heading(s)}" for s in samples]
    (folder / "log.csv").write_text("\n".join(["time,vel_east,vel_north,heading_deg", *rows]))
    return folder / "log.csv"


def without_twist(sample):
    msgtype, message = bags.odometry(sample)
    return msgtype, message | {"twist": {}}


MISREAD = {
    "a yaw for a heading": lambda at: table(at, ORBIT, lambda s: (90 - bags.compass_deg(s)) % 360),
    "a compass that faces aft": lambda at: table(at, ORBIT, lambda s: bags.compass_deg(s) - 180),
    "an empty twist": lambda at: write_bag(at / "bag", {"/odom": without_twist}),
}


@pytest.mark.parametrize("fault", MISREAD)
def test_the_options_that_inspect_finds_are_named_and_they_work(tmp_path, capsys, fault):
    command = ["replay", str(MISREAD[fault](tmp_path))]
    assert main(command) == 0
    first = capsys.readouterr()
    assert "no estimate" in first.out
    assert codes.cure("too_little_turn") not in first.out
    (advice,) = [line for line in first.err.splitlines() if "[other_settings_fit]" in line]

    assert main(command + shlex.split(advice.partition(". Add ")[2])[:-1]) == 0
    second = capsys.readouterr()
    assert "1 estimate" in second.out
    assert "other_settings_fit" not in second.err


def test_a_log_with_no_turn_gets_the_cure_and_no_options(tmp_path, capsys):
    assert main(["replay", str(table(tmp_path, fly(*turns(20, leg=20))))]) == 0
    out, err = capsys.readouterr()
    assert f"What to do: {codes.cure('too_little_turn')} [too_little_turn]" in out
    assert "other_settings_fit" not in err
