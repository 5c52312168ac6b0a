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
# Messages that are written in one go. One at a time, between the estimator's own work, they find
# the processor's caches cold and take twice as long.
_BATCH = 200


class BagWriter:
    """A context manager. `folder` appears only once the block has ended without an error.

    The storage is sqlite3, which every distribution reads without a plugin.
    """

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder)
        self._connections: dict[tuple[str, str], Connection] = {}
        self._pending: list[tuple[str, str, float, Mapping[str, Any]]] = []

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
        with self._cleanup, self._as_log_error():
            try:
                if error_type is None:
                    self._flush()
                    self._writer.close()
                    self._writer.path.rename(self._target)
            finally:
                # After an error the bag is removed, and a second error would only hide the first.
                if self._writer.path.exists():
                    with contextlib.suppress(Exception):
                        self._writer.close()

    def write(self, topic: str, msgtype: str, time: float, fields: Mapping[str, Any]) -> None:
        """Add a message given as nested dicts, received at `time`. Omitted fields are zero.

        The message is written later, in a batch, so `fields` must not be changed.
        """
        if not 0 <= time < _MAX_TIME:
            raise LogError(f"{self._folder}: a bag cannot hold the time {time:.6g} s")
        self._pending.append((topic, msgtype, time, fields))
        if len(self._pending) == _BATCH:
            with self._as_log_error():
                self._flush()

    def _flush(self) -> None:
        pending, self._pending = self._pending, []
        contents = [serialised(msgtype, fields) for _, msgtype, _, fields in pending]
        for (topic, msgtype, time, _), raw in zip(pending, contents, strict=True):
            if (topic, msgtype) not in self._connections:
                self._connections[topic, msgtype] = self._writer.add_connection(
                    topic, msgtype, typestore=TYPES, offered_qos_profiles=_offered_qos(topic)
                )
            whole, fraction = divmod(float(time), 1.0)
            nanoseconds = int(whole) * 10**9 + round(fraction * 1e9)
            self._writer.write(self._connections[topic, msgtype], nanoseconds, raw)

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
