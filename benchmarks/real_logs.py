"""`~/flow` on public logs of real vehicles, beside a Kalman filter with one fixed tuning.

python -m benchmarks.real_logs [WORD ...]     only the logs whose name or group holds a word
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence

from benchmarks import columns, scoring
from benchmarks.figures import Figure, show
from benchmarks.listening import listen
from benchmarks.public import manifest
from benchmarks.scoring import Moments, Score

_WITH_SENSOR = "with a speed sensor"
_MAX_OVER_KALMAN = {"at sea": 0.5, "in the air": 0.85}
_MAX_OVER_KALMAN_ON_A_LOG = 1.5
_MIN_HELD, _MIN_HELD_ON_A_LOG, _MAX_MISLED = 0.9, 0.75, 0.01
_MIN_HEARD, _MAX_RADIUS = 0.85, 4.0  # the radius is in errors


def score(log: manifest.PublicLog, speed_sensor: bool = False) -> Score:
    table = columns.read(log.path())
    moments = Moments.of(table, log.sigma, log.window)
    given = table | {"relative_speed": table["ref_speed"]} if speed_sensor else table
    return scoring.score(moments, listen(given, moments), table)


def figures(group: str, scores: Sequence[tuple[str, Score]]) -> Iterator[Figure]:
    for name, each in scores:
        met = each.held >= _MIN_HELD_ON_A_LOG
        met &= each.error <= _MAX_OVER_KALMAN_ON_A_LOG * each.kalman
        target = f"held {_MIN_HELD_ON_A_LOG:.0%}, {_MAX_OVER_KALMAN_ON_A_LOG} of Kalman's error"
        yield Figure(f"{name:16}", str(each), target, met)
    joined = scoring.joined([each for _, each in scores])
    met = joined.heard >= _MIN_HEARD and joined.held >= _MIN_HELD and joined.misled <= _MAX_MISLED
    target = f"heard {_MIN_HEARD:.0%}, held {_MIN_HELD:.0%}, misled {_MAX_MISLED:.0%}"
    yield Figure(f"{'All':16}", str(joined), target, met)
    radius = joined.radius / joined.error
    yield Figure("Radius over error", f"{radius:.1f}", f"under {_MAX_RADIUS}", radius < _MAX_RADIUS)
    if most := _MAX_OVER_KALMAN.get(group):
        ratio = joined.error / joined.kalman
        yield Figure("Error over Kalman's", f"{ratio:.2f}", f"at most {most}", ratio <= most)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD")
    words = parser.parse_args(arguments).words or [""]
    logs = manifest.logs(*_MAX_OVER_KALMAN)
    cases = [(log.group, log) for log in logs]
    cases += [(_WITH_SENSOR, log) for log in logs if log.speed_sensor]
    cases = [
        (group, log) for group, log in cases if any(w in log.name or w in group for w in words)
    ]
    if not cases:
        parser.error(f"no log matches; there are {', '.join(log.name for log in logs)}")
    groups: dict[str, list[tuple[str, Score]]] = {}
    try:
        for group, log in cases:
            groups.setdefault(group, []).append((log.name, score(log, group == _WITH_SENSOR)))
    except manifest.MissingData as error:
        print(f"No figures for the real logs: {error}", file=sys.stderr)
        return 2
    title = "Real logs {}: ~/flow, with sizes in % of the vehicle's speed"
    met = [show(title.format(group), figures(group, scores)) for group, scores in groups.items()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
