"""The interface of a log format: its reader's arguments, and its functions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.samples.measurements import Measurement
from flow_estimator.settings import Settings

if TYPE_CHECKING:
    from flow_estimator.logs.reference.series import Reference

SPEED_SENSOR = "relative_speed"

_SENSOR_KEY = re.compile(r"relative[\W_]*speed", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    path: Path
    settings: Settings
    notices: Notices
    progress: Callable[[float], None] | None
    columns: Mapping[str, str]

    @property
    def sensor_column(self) -> str:
        """The NAME of `--column relative_speed=NAME`."""
        return next((name for key, name in self.columns.items() if _SENSOR_KEY.match(key)), "")

    @property
    def sensor(self) -> str:
        """The speed sensor that is asked for, in either way, or ""."""
        return self.sensor_column or self.settings.relative_speed.topic

    def pick_sensor(self, present: Sequence[str]) -> str:
        """Which of the log's speed sensors to read, or "" for none.

        A parameter file from the vehicle names a ROS topic, which stands for the log's best.
        """
        asked = self.sensor
        if not asked:
            return ""
        for name in present:
            if name.casefold() == asked.casefold():
                return name
        if self.sensor_column:
            others = f"; it has {', '.join(present)}" if present else ", nor any other"
            raise LogError(f"has no speed sensor {asked!r}{others}")
        if present:
            message = f"the log has no {asked!r}, so its {present[0]} is the speed sensor"
            self.notices.warn("speed_sensor_chosen", message)
            return present[0]
        self.warn_of_no_sensor()
        return ""

    def warn_of_no_sensor(self) -> None:
        message = f"the log has no {self.sensor!r} for relative_speed.topic, so none is used"
        self.notices.warn("no_speed_sensor", message)

    def warn_of_damage(self, what: str) -> None:
        self.notices.warn("damaged_log", f"the log is not whole: {what}; what is whole was read")


class Format(NamedTuple):
    """Each function may raise `OSError`, or a `LogError` that does not name the file."""

    recognises: Callable[[Path], bool]
    read: Callable[[Request], Iterator[Measurement]]
    speed_sensors: Callable[[Request], Sequence[str]]
    own_flow: Callable[[Request], Reference | None] = lambda request: None
