"""Opening text in whatever encoding it was saved, and writing outputs without losing a file.

A command describes each thing that it writes as an `Output`, checks them all with `check_outputs`
before it starts work, and writes each one whole or not at all.
"""

from __future__ import annotations

import codecs
import io
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from flow_estimator.base.partial import partial_beside
from flow_estimator.errors import LogError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_AS_WINDOWS_1252 = "flow_estimator.windows_1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _as_windows_1252)


def open_text(path: str | Path) -> io.TextIOWrapper:
    """Raises `OSError`."""
    return as_text(open(path, "rb"))


def as_text(stream: io.BufferedReader) -> io.TextIOWrapper:
    """Decode UTF-8, UTF-16, UTF-32 or a legacy code page, with any line ends.

    Code pages agree on the digits and ASCII names that we read, so a wrong one changes no value.
    """
    encoding = _encoding_of(stream.peek(512)[:512])
    errors = _AS_WINDOWS_1252 if encoding == "utf-8-sig" else "replace"
    return io.TextIOWrapper(stream, encoding=encoding, errors=errors)


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


@dataclass(frozen=True)
class OutputKind:
    """What a command writes, and how to tell an earlier one from a user's own file."""

    name: str  # for messages, such as "report"
    recognises: Callable[[Path], bool]  # may raise `OSError`
    # Only for a bag: whether a folder holds nothing but a bag's files, whoever wrote them.
    fits_folder: Callable[[Path], bool] | None = None


@dataclass(frozen=True)
class Output:
    """A file or folder to write. It may replace an empty one, or an earlier output of its kind.

    With `overwrite` it may also replace a user's own. It never replaces one of `inputs`, or a
    folder that holds unrelated files.
    """

    path: Path
    kind: OutputKind
    inputs: Sequence[str | Path] = ()  # every file that the command reads
    overwrite: bool = False

    def check(self) -> None:
        """Raise `LogError` if the output cannot be written, or would replace what it may not."""
        if self.kind.fits_folder and os.path.isdir(self.path):
            _check_spares_inputs(self.path, self.inputs)
        else:
            check_output(self.path, self.inputs)
        with _writing(self.path):
            if _holds_data(self.path):
                self._check_replaceable(Path(os.path.realpath(self.path)))

    def write(self, content: str | bytes) -> None:
        self.check()  # again, since a file may have appeared during a long run
        write_whole(self.path, content)

    @contextmanager
    def new_folder(self) -> Iterator[Path]:
        """Yield a path at which to write the folder. An old output is kept until the block ends."""
        self.check()
        if not os.path.isfile(self.path) and not _holds_data(self.path):
            yield self.path
            return
        target = Path(os.path.realpath(self.path))
        with ExitStack() as cleanup:
            with _writing(self.path):
                scratch = cleanup.enter_context(partial_beside(target, folder=True))
            new, old = scratch / target.name, scratch / f"{target.name}.old"
            yield new
            self.check()
            with _writing(self.path):
                try:
                    target.rename(old)
                    new.rename(target)
                finally:
                    if not target.exists():
                        old.rename(target)

    def _check_replaceable(self, target: Path) -> None:
        kind = self.kind
        if kind.fits_folder and target.is_dir() and not kind.fits_folder(target):
            raise LogError(
                f"will not write {self.path}: it exists already, and holds files that are no part "
                f"of a {kind.name}; name a new folder"
            )
        if not self.overwrite and not kind.recognises(target):
            raise LogError(
                f"will not write {self.path}: it exists already, and is not a {kind.name} that "
                "flow-estimator wrote; choose another name, or add --overwrite"
            )


def check_outputs(outputs: Iterable[Output]) -> None:
    """Check each of a command's outputs, and that no two go to the same place."""
    taken: list[Path] = []
    for output in outputs:
        target = Path(os.path.realpath(output.path))
        if any(target.is_relative_to(other) or other.is_relative_to(target) for other in taken):
            raise LogError(f"will not write {output.path}: another output goes there")
        taken.append(target)
        output.check()


def check_output(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise `LogError` if a file cannot be written at `path`, or would change an input."""
    _check_spares_inputs(path, inputs)
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise LogError(f"cannot write {path}: it is a folder")
    if not _is_stream(path) and not os.path.isdir(target.parent):
        raise LogError(f"cannot write {path}: there is no folder {target.parent}")
    locked = os.path.exists(path) and not os.access(path, os.W_OK)
    if locked or not (_is_stream(path) or os.access(target.parent, os.W_OK)):
        raise LogError(f"cannot write {path}: permission denied")


def _check_spares_inputs(path: str | Path, inputs: Iterable[str | Path]) -> None:
    """Raise `LogError` if `path` is an input under any name, or lies inside one, or holds one."""
    target = Path(os.path.realpath(path))
    for source in filter(os.path.exists, inputs):
        for place in filter(os.path.exists, (target, *target.parents)):
            if os.path.samefile(place, source):
                relation = "is" if place == target else "is inside"
                raise LogError(f"will not write {path}: it {relation} the input {source}")
        if Path(os.path.realpath(source)).is_relative_to(target):
            raise LogError(f"will not write {path}: it exists already, with the input {source}")


def write_whole(path: str | Path, content: str | bytes, inputs: Iterable[str | Path] = ()) -> None:
    """Write beside `path` and rename, so that a failure leaves what was there before."""
    check_output(path, inputs)
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    with _writing(path):
        if _is_stream(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)


@contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LogError(f"cannot write {path}: {error.strerror or error}") from error


def _holds_data(path: Path) -> bool:
    if os.path.isdir(path):
        return bool(os.listdir(path))
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _is_stream(path: str | Path) -> bool:
    """A pipe or a device, such as /dev/stdout, which a rename would destroy."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _replace(target: Path, data: bytes) -> None:
    with partial_beside(target) as partial:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
