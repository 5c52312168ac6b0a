"""Reads `state_file` at the start, and writes it on a thread of its own, since a disk may stall."""

from __future__ import annotations

import itertools
import os
import threading
import time
from pathlib import Path

from flow_estimator.base.files import open_text, write_whole
from flow_estimator.base.notices import Notices
from flow_estimator.base.partial import clear_leftovers
from flow_estimator.errors import LogError
from flow_estimator.ros import saved_state
from flow_estimator.ros.saved_state import SavedState, UnusableState
from flow_estimator.settings import Settings

SET_ASIDE, NOT_SAVED = "state_set_aside", "state_not_saved"
_MOST_CHARACTERS = 4_000_000  # a full file has a fifth of this
_CLOCK_STEP = 60.0  # s that a clock may be set back by
_CLOSING_TIME = 2.0  # s that the node's end waits for the disk


class StateFile:
    def __init__(self, name: str, notices: Notices, owner: str = "") -> None:
        """`owner` is the node's full name. Its namespace replaces {namespace} in `name`."""
        self._owner = owner
        name = name.replace("{namespace}", ".".join(owner.split("/")[1:-1]))
        self._path, self._notices = Path(os.path.realpath(os.path.expanduser(name))), notices
        self._ours = False  # whether what lies at the path may be replaced
        self._lock = threading.Lock()
        self._waiting: tuple[SavedState, Settings] | None = None
        self._writer: threading.Thread | None = None

    def load(self, settings: Settings) -> SavedState | None:
        """A file that cannot be used is renamed, so that no save destroys it."""
        clear_leftovers(self._path)
        state = None
        try:
            if self._path.exists():
                state = self._read(settings)
            self._ours = True
        except UnusableState as reason:
            self.set_aside(str(reason))
        except OSError as error:
            self._cannot_save(f"cannot read {self._path}: {error.strerror or error}")
        return state

    def save(self, state: SavedState, settings: Settings) -> None:
        """Returns at once. A state that still waits is replaced."""
        with self._lock:
            self._waiting = (state, settings)
            if self._ours and self._writer is None:
                self._writer = threading.Thread(target=self._write, name="state", daemon=True)
                self._writer.start()

    def close(self) -> None:
        if writer := self._writer:
            writer.join(_CLOSING_TIME)

    def _read(self, settings: Settings) -> SavedState:
        if not self._path.is_file():
            raise OSError("it is not a plain file")
        with open_text(self._path) as stream:
            text = stream.read(_MOST_CHARACTERS + 1)
        if len(text) > _MOST_CHARACTERS:
            raise UnusableState("it is far too large for a state file")
        state = saved_state.loads(text, settings, self._owner)
        if (ahead := state.saved_at - time.time()) > _CLOCK_STEP:
            raise UnusableState(
                f"it was saved {ahead:.0f} s in the future, by this machine's clock"
            )
        return state

    def set_aside(self, reason: str) -> None:
        names = (Path(f"{self._path}.aside-{number}") for number in itertools.count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            self._path.rename(aside)
        except OSError as error:
            self._cannot_save(f"{reason}, and {self._path} cannot be renamed: {error.strerror}")
        else:
            self._ours = True
            self._notices.warn(SET_ASIDE, f"the state file was set aside as {aside}: {reason}")

    def _write(self) -> None:
        while True:
            with self._lock:
                waiting, self._waiting = self._waiting, None
                if waiting is None:
                    self._writer = None
                    return
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(self._path, saved_state.dumps(*waiting, self._owner))
            except (LogError, OSError) as error:
                self._cannot_save(str(error))
            else:
                self._notices.count("states_saved")
                self._notices.clear(NOT_SAVED, SET_ASIDE)

    def _cannot_save(self, reason: str) -> None:
        self._notices.warn(NOT_SAVED, f"the state is not being saved to state_file: {reason}")
