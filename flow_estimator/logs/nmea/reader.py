"""NMEA 0183 logs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from flow_estimator.errors import LogError
from flow_estimator.logs import foreign
from flow_estimator.logs.nmea.readings import Reading, TimeOfDay, WaterSpeed
from flow_estimator.logs.nmea.sentences import SPEED_SENSORS, SentenceParser
from flow_estimator.logs.nmea.stamping import Stamper
from flow_estimator.logs.request import Format, Request
from flow_estimator.logs.text import conventions
from flow_estimator.logs.text import tables as text
from flow_estimator.samples.measurements import Measurement

_SENTENCE = re.compile(r"[$!][A-Z][A-Z0-9][A-Z]{3},[-+\w.]*[,*]")
_HEAD_LINES = 2000


def _recognises(path: Path) -> bool:
    with closing(text.read_lines(path)) as source:
        lines = [line for line in islice(source, text.MAX_TITLE_LINES) if line.strip()]
    return sum(bool(_SENTENCE.search(line)) for line in lines) > min(2, len(lines) // 2)


def _read(request: Request) -> Iterator[Measurement]:
    path, notices = request.path, request.notices
    conventions.check_fixed(request.settings, "NMEA headings are degrees clockwise from north")
    head = _head(path, SentenceParser())
    use_logger_time = not any(isinstance(reading, TimeOfDay) for reading in head)
    if use_logger_time:
        head = _head(path, SentenceParser(use_logger_time))
        use_logger_time = any(isinstance(reading, TimeOfDay) for reading in head)

    parser = SentenceParser(use_logger_time)
    sensor = request.pick_sensor(_speed_sensors(request) if request.sensor else ())
    stamper = Stamper(head, request.settings, notices, sensor)
    with closing(text.read_lines(path, request.progress)) as lines:
        for reading in parser.readings(lines):
            yield from stamper.add(reading)
    yield from stamper.finish()

    if parser.damaged:
        notices.warn(
            "bad_sentences", f"left out {parser.damaged} sentence(s) with a bad checksum or field"
        )
    if parser.unmeasured:
        counts = " and ".join(f"{count} {how}" for how, count in parser.unmeasured.items())
        notices.warn(
            "unmeasured_fix",
            f"sentences are marked as not measured ({counts}), so the flow may not be a real one",
        )
    notices.count("sentences_without_fix", parser.without_fix)
    if not stamper.fixes:
        raise LogError(
            foreign.by_content(path)
            or "has no velocity with a time: it needs RMC, or VTG with GGA, GLL, ZDA or a logger's "
            f"time, or positions in GGA, GNS or GLL ({parser.without_fix} sentence(s) had no fix, "
            f"{parser.damaged} a bad checksum or field)"
        )


def _speed_sensors(request: Request) -> list[str]:
    """By type and then by sender, such as VHW and IIVHW. One may be switched on at any time."""
    with closing(text.read_lines(request.path)) as lines:
        likely = (line for line in lines if any(kind in line for kind in SPEED_SENSORS))
        readings = SentenceParser().readings(likely)
        sources = sorted({r.source for r in readings if isinstance(r, WaterSpeed)})
    kinds = list(dict.fromkeys(source.name[2:] for source in sources))
    return kinds + [source.name for source in sources]


def _head(path: Path, parser: SentenceParser) -> list[Reading]:
    with closing(text.read_lines(path)) as lines:
        return list(islice(parser.readings(islice(lines, _HEAD_LINES)), _HEAD_LINES))


FORMAT = Format(_recognises, _read, _speed_sensors)
