"""Recognises unsupported formats, so that the error can name one and say how to convert it."""

from __future__ import annotations

import io
import re
from pathlib import Path

from flow_estimator.base.files import as_text
from flow_estimator.logs import packing

_AS_CSV = "the time, the velocity over the ground and the heading as CSV"
_TRACK = "as with GPSBabel (-o unicsv), and with no heading add -p method:=circle"
_ADCP = (
    "export the bottom track and the heading as CSV, or the current as CSV for --reference, "
    "with the maker's software or MHKiT"
)
_N2K = "an NMEA 2000 log", "convert it to NMEA 0183, as with canboat's analyzer and n2kd"

# First bytes, which no log of ours starts with.
_SIGNATURES = {
    rb"PK\x03\x04.{26}doc\.kml": ("a KMZ track", f"unzip it and convert it to CSV, {_TRACK}"),
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|\xfd7zX|BZh\d1AY|7z\xbc\xaf|Rar!\x1a|\x1f\x8b\x08|.{257}ustar": (
        "a spreadsheet or an archive",
        "save it as CSV, or unpack it",
    ),
    rb"\x89MCAP|SQLite format 3|#ROSBAG V": ("a gzipped bag", "unpack it with gunzip"),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", f"save {_AS_CSV}, with writetable"),
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]": ("an HDF5 or NetCDF file", f"save {_AS_CSV}"),
    rb"\x7f[\x7f\x79]": ("a Teledyne RDI ADCP file (PD0)", _ADCP),
    rb"\xa5[\x05\x0a\x0c]": ("a Nortek ADCP file", _ADCP),
    rb".{8}\.FIT": ("a FIT track", f"convert it to CSV, {_TRACK}"),
    rb"ULogEnc": ("an encrypted PX4 log", "decrypt it first, with PX4's tools and your key"),
    rb"YDVR": _N2K,
}
# Text, which is tried only where it has failed as a table.
_TEXTS = {
    r"\AA[A-Z0-9]{3}.*\n(.*\n)*?H[FOP]DTE|^B\d{13}[NS]\d{8}[EW][AV]": (
        "an IGC flight log",
        f"convert it to CSV, {_TRACK}",
    ),
    r"<gpx[\s>]": ("a GPX track", f"convert it to CSV, {_TRACK}"),
    r"<kml[\s>]": ("a KML track", f"convert it to CSV, {_TRACK}"),
    # canboat's own, Actisense's, Yacht Devices', candump's, wrapped in NMEA 0183, and as JSON.
    r"^[-\dT:.Z ]{8,30},\d,1[23]\d{4},\d+,\d+,\d+,[0-9a-fA-F]{2}\b": _N2K,
    r"^A\d{6}(\.\d+)? [0-9A-F]{5} 1F[0-9A-F]{3} |^[\d:.]{12} [RT] [01][0-9A-F]{7} ": _N2K,
    r'can\d+ +[01][0-9A-F]F[0-9A-F]{5}[ #]|[$!](PCDIN|MXPGN|PDGY),|"pgn": ?\d{5}': _N2K,
    r"\A(?![\s\S]*\$..(RMC|GGA|GLL|GNS|VTG),)[\s\S]*![A-Z]{2}VD[MO],": (
        "raw AIS",
        "decode it, as with gpsdecode or pyais, and save one ship's rows as CSV",
    ),
    r"\A\s*<(\?xml|!DOCTYPE|html)": ("an XML file or a web page", f"save {_AS_CSV}"),
    r'\A\s*(\[\s*)?\{\s*"': ("a JSON file", f"save {_AS_CSV}"),
}
_BINARY = "a binary file of no known format", f"export {_AS_CSV}"
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f\x7f]|\0(?=[^\0])")


def by_signature(path: str | Path) -> str:
    """What to tell the user of a file whose first bytes give it away, or ""."""
    head = packing.head(path)
    found = (advice for mark, advice in _SIGNATURES.items() if re.match(mark, head, re.DOTALL))
    return _said(next(found, None))


def by_content(path: str | Path) -> str:
    """What to tell the user of a text file that no reader could parse, or ""."""
    if what := by_signature(path):
        return what
    with as_text(io.BufferedReader(io.BytesIO(packing.head(path)))) as stream:
        head = stream.read()
    if len(_CONTROL.findall(head)) > 0.02 * len(head.rstrip("\0")):
        return _said(_BINARY)
    found = (advice for mark, advice in _TEXTS.items() if re.search(mark, head, re.MULTILINE))
    return _said(next(found, None))


def _said(advice: tuple[str, str] | None) -> str:
    return "is {}, which is not read; {}".format(*advice) if advice else ""
