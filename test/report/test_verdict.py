"""The opening sentence, for flows of known kinds."""

import numpy as np
import pytest

from flow_estimator.report.flow_series import FlowHistory
from flow_estimator.report.medium import Medium
from flow_estimator.report.verdict import no_estimate, summarise
from flow_estimator.tracking.records import ELLIPSE_95, Rejection

STEPS = np.arange(200)


def verdict(vectors, error_bar, medium=Medium.WATER, step=1.0):
    vectors, bars = np.broadcast_arrays(vectors + 0j * STEPS, error_bar)
    covariance = (bars**2 / ELLIPSE_95)[:, None, None] * np.eye(2)
    return summarise(FlowHistory(STEPS * step, vectors, covariance), medium).sentence


@pytest.mark.parametrize(
    ("vectors", "error_bar", "sentence"),
    [
        (
            0.3 - 0.4j,
            0.04,
            "The current was 0.50 m/s (1.0 knots) toward 143° (SE), ±0.04 m/s (95%).",
        ),
        (0.028 * np.exp(1j * STEPS), 0.05, "No measurable current: under 0.08 m/s (0.16 knots)."),
        (0.3, 0.6, "The current is poorly known: its error bar, ±0.6 m/s (95%), is larger"),
        (np.linspace(0.8, 0.1, 200), 0.05, "The current varied between 0.1"),
        (np.linspace(0.8, -0.4, 200), 0.05, "The current reversed at about 0:02:13"),
    ],
    ids=["steady", "still", "poorly known", "easing", "reversing"],
)
def test_each_kind_of_current_has_its_sentence(vectors, error_bar, sentence):
    assert verdict(vectors, error_bar).startswith(sentence)


def test_a_wind_is_named_by_where_it_comes_from():
    assert verdict(6.0, 1.2, Medium.AIR).startswith("The wind was 6.0 m/s (12 knots) from 270° (W)")


def test_only_a_slow_reversal_of_water_is_called_the_tide():
    slow = np.cos(np.pi * STEPS / 199)
    assert verdict(0.6 * slow, 0.05, step=90).startswith("The tide turned at about 2:")
    assert "tide turned 4 times" in verdict(np.cos(np.pi * STEPS / 50), 0.05, step=450)
    assert "The wind reversed" in verdict(6 * slow, 0.5, Medium.AIR, step=90)
    layers = np.where(STEPS % 50 < 25, 0.4, -0.3)
    assert "The current reversed 7 times" in verdict(layers, 0.05, step=90)


def test_a_flow_that_veers_or_dies_away_has_not_reversed():
    assert "no steady direction" in verdict(0.5 * np.exp(1j * STEPS / 120), 0.05, step=90)
    assert "varied" in verdict(np.linspace(0.5, -0.04, 200), 0.05, step=90)


def test_a_short_strong_spell_is_not_called_still_water():
    assert "varied between 0.00 and 0.60" in verdict(np.where(STEPS < 20, 0.6, 0.0), 0.05)


def test_the_vague_start_of_a_log_does_not_count():
    vague = STEPS < 30
    assert "was 0.50 m/s" in verdict(np.where(vague, 2.0, 0.5), np.where(vague, 3.0, 0.04))


def test_no_estimate_gives_the_most_common_reason():
    rejected = [Rejection(0, 1, code, f"{code} happened") for code in ("a", "b", "b", "c")]
    assert no_estimate(rejected, Medium.AIR).sentence == "No estimate of the wind: b happened."
