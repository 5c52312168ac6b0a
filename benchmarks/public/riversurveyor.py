"""A survey boat's SonTek RiverSurveyor summary: bottom track, and the ADCP's mean current."""

from __future__ import annotations

import csv
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.columns import Columns, compass, components, select
from flow_estimator.fitting.types import Floats


def convert(path: Path) -> Columns:
    rows = list(csv.DictReader(path.read_text("latin-1").splitlines()))

    def column(name: str) -> Floats:
        return np.array([float(row[name]) for row in rows])

    stamps = [datetime.strptime(row["Date/Time"], "%m/%d/%Y %I:%M:%S %p") for row in rows]
    ground = column("Boat Speed (m/s)") * compass(column("Boat Direction (deg)"))
    flow = column("Mean Speed (m/s)") * compass(column("Direction (deg)"))
    flow[flow == 0] = np.nan  # the instrument writes zero for what it could not measure
    log = {
        "time": np.array([(stamp - stamps[0]).total_seconds() for stamp in stamps]),
        **components("vel", ground),
        "heading_deg": column("Heading (deg)"),
        "pitch_deg": column("Pitch (deg)"),
        "roll_deg": column("Roll (deg)"),
        "ref_speed": np.abs(ground - flow),
        **components("ref_flow", flow),
    }
    return select(log, ground != 0)
