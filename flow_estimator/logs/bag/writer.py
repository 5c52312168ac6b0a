"""Writes a ROS 2 bag, whole or not at all."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Writer

from flow_estimator.base.partial import partial_beside
from flow_estimator.errors import LogError
from flow_estimator.logs.bag.cdr import TYPES, serialised
from flow_estimator.outputs.topics import NODE, OUTPUT_TOPICS

_MAX_TIME = 2.0**31  # s; a header's seconds are an int32


class BagWriter:
    """A context manager. `folder` appears only once the block has ended without an error.

    The storage is sqlite3, which every distribution reads without a plugin.
    """

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder)
        self._connections: dict[tuple[str, str], Connection] = {}

    def __enter__(self) -> BagWriter:
        with self._as_log_error():
            folder = self._folder
            if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
                raise LogError(f"{folder}: exists already, and a bag is never written over it")
            self._target = folder.resolve()
            with contextlib.ExitStack() as cleanup:
                scratch = cleanup.enter_context(partial_beside(self._target, folder=True))
                self._writer = Writer(scratch / self._target.name, version=8)
                self._writer.open()
                self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with self._cleanup:
            if error_type is not None:
                # The bag is about to be removed; a second error would only hide the first.
                with contextlib.suppress(Exception):
                    self._writer.close()
                return
            with self._as_log_error():
                self._writer.close()
                self._writer.path.rename(self._target)

    def write(self, topic: str, msgtype: str, time: float, fields: Mapping[str, Any]) -> None:
        """Add a message given as nested dicts, received at `time`. Omitted fields are zero."""
        if not 0 <= time < _MAX_TIME:
            raise LogError(f"{self._folder}: a bag cannot hold the time {time:.6g} s")
        raw = serialised(msgtype, fields)
        whole, fraction = divmod(float(time), 1.0)
        try:
            if (topic, msgtype) not in self._connections:
                added = self._writer.add_connection(
                    topic, msgtype, typestore=TYPES, offered_qos_profiles=_offered_qos(topic)
                )
                self._connections[topic, msgtype] = added
            nanoseconds = int(whole) * 10**9 + round(fraction * 1e9)
            self._writer.write(self._connections[topic, msgtype], nanoseconds, raw)
        except Exception:
            with self._as_log_error():  # entered only here, since it is slow for every message
                raise

    @contextlib.contextmanager
    def _as_log_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror or error
            raise LogError(f"{self._folder}: cannot be written: {reason}") from error
        except Exception as error:
            # Releases of rosbags differ in which SQLite library's errors they let through.
            if type(error).__module__ not in ("apsw", "sqlite3"):
                raise
            raise LogError(f"{self._folder}: cannot be written: {error}") from error


def _offered_qos(topic: str) -> list[interfaces.Qos]:
    """The node's own QoS for one of its topics. rosbag2 plays a topic without one as volatile."""
    output = OUTPUT_TOPICS.get(topic.removeprefix(f"{NODE}/"))
    if output is None:
        return []
    durability, unspecified = interfaces.QosDurability, interfaces.QosTime(0, 0)
    qos = interfaces.Qos(
        history=interfaces.QosHistory.KEEP_LAST,
        depth=output.depth,
        reliability=interfaces.QosReliability.RELIABLE,
        durability=durability.TRANSIENT_LOCAL if output.latched else durability.VOLATILE,
        deadline=unspecified,
        lifespan=unspecified,
        liveliness=interfaces.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unspecified,
        avoid_ros_namespace_conventions=False,
    )
    return [qos]
