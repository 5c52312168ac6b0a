"""The look of the study's figure, and its encoding."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

WIDTH = 11.0  # inches

# Okabe and Ito's colours, which stay apart under colour blindness.
INK = "#1c2733"
GREY = "#9aa5b1"
BLUE = "#0072b2"
ORANGE = "#e69f00"
METHOD_COLORS = {"xypsi": BLUE, "vpsi": "#009e73", "circle": ORANGE, "quadratic": "#cc79a7"}

_SETTINGS = {
    "figure.dpi": 144,
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8ecf0",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.4,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


@contextmanager
def applied() -> Iterator[None]:
    """Draw and encode inside this. It leaves the caller's own matplotlib settings as they were."""
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


def encode(figure: Figure, file_format: str = "png") -> bytes:
    """The figure as a file. A PNG gets a palette, which makes it a third of the size."""
    file = io.BytesIO()
    if file_format == "png":
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
        picture.quantize(256, method=Image.MAXCOVERAGE).save(file, "png")  # type: ignore[attr-defined]
    else:
        figure.savefig(file, format=file_format)
    return file.getvalue()
