"""The self-check, from the pipeline to the command's text."""

import json
import math

import pytest
from support.flights import REAL, codes, fly, settings, turns, velocity, with_velocity

from benchmarks import columns
from flow_estimator import replay
from flow_estimator.cli.main import main
from flow_estimator.navigation.check import Check, Trial

pytestmark = pytest.mark.missions

SURVEY = fly(*turns(*[180, -180] * 3, leg=140), **REAL, rate=1.0)


def checked(samples, **values):
    return replay.run(samples, settings(**values), check=True)


def test_it_says_what_five_minutes_would_have_cost_and_changes_no_estimate():
    result = checked(SURVEY)
    figures = result.check.figures
    assert (figures["duration"], figures["trials"], figures["held"]) == (300, 3, 3)
    assert figures["error"] < 0.02 * 450 < 0.2 * 450 < figures["plain_error"]
    assert result.check.sentence.startswith("Five minutes without a ground velocity would have")
    assert "gained nothing" not in result.check.sentence
    assert result.flow.vector == replay.run(SURVEY).flow.vector


def test_a_short_log_gets_short_trials_and_a_shorter_one_is_told_so():
    assert checked(SURVEY[:500]).check.sentence.startswith("One minute without")
    assert "too short" in checked(SURVEY[:250]).check.sentence
    assert "needs method xypsi" in checked(SURVEY[:500], method="circle").check.sentence


def test_where_plain_dead_reckoning_does_as_well_it_says_so():
    assert "gained nothing" in Check(60.0, [Trial(5.0, 5.2, 9.0, 0.5, 90.0)] * 3).sentence


def test_an_error_bar_that_keeps_failing_is_warned_of():
    def jerked(sample):
        """Each trial brings a change of velocity that is larger than any before."""
        count = max(sample.time // 90 - 4, 0)
        return with_velocity(sample, velocity(sample) + 0.02 * (2.5**count - 1) * 1j**count)

    assert "error_bar_failing" in codes(checked(map(jerked, SURVEY[:900])).warnings)
    assert "error_bar_failing" not in codes(checked(SURVEY[:900]).warnings)


def test_the_command_and_the_report_carry_it(tmp_path, capsys):
    columns.write(log := tmp_path / "boat.csv", columns.of_samples(SURVEY[:500]))
    page = tmp_path / "page.html"
    assert main(["replay", str(log), "--report", str(page), "--format", "json"]) == 0
    assert "check" not in json.loads(capsys.readouterr().out)
    assert main(["replay", str(log), "--check", "--format", "json"]) == 0
    check = json.loads(capsys.readouterr().out)["check"]
    assert math.isfinite(check["error"] + check["plain_error"] + check["error_bar"])
    assert check["sentence"] in page.read_text()
    assert main(["replay", str(log), "--check"]) == 0
    assert f"{check['sentence']}\n{check['caveat']}\n" in capsys.readouterr().out
