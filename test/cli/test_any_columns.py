"""`replay --report` takes any mix of optional columns, in a log of any length."""

import json

import numpy as np
import pytest
from support.flights import FLOW

from flow_estimator.cli.main import main

_ONE_OF = [
    [["heading_deg"], []],
    [["altitude_m"], ["depth_m"], []],
    [["vel_up"], ["vel_down"], []],
    [["pos_east", "pos_north"], ["latitude", "longitude"], []],
    [["pitch_deg"], []],
    [["roll_deg"], []],
    [["relative_speed"], []],
]
_ROWS = [1, 2, 5, 12, 45, 130, 200]  # from one row, through one block, to two orbits


def columns(rows, rng):
    time = np.arange(rows, dtype=float)
    yaw = np.radians(5) * (time - 20).clip(0)
    ground = 1.5 * np.exp(1j * yaw) + FLOW + rng.normal(0, 0.02, (rows, 2)) @ [1, 1j]
    place, climb = ground.cumsum(), rng.choice([0.0, -0.05])
    return {
        "time": time,
        "vel_east": ground.real,
        "vel_north": ground.imag,
        "heading_deg": (90 - np.degrees(yaw)) % 360,
        "altitude_m": climb * time,
        "depth_m": -climb * time,
        "vel_up": np.full(rows, climb),
        "vel_down": np.full(rows, -climb),
        "pos_east": place.real,
        "pos_north": place.imag,
        "latitude": 60 + place.imag / 111_400,
        "longitude": 5 + place.real / 55_800,
        "pitch_deg": np.degrees(climb / 1.5) + rng.normal(0, 0.2, rows),
        "roll_deg": rng.normal(0, 0.2, rows),
        "relative_speed": rng.normal(1.5, 0.02, rows),
    }


@pytest.mark.parametrize("seed", range(2 * len(_ROWS)))
def test_any_mix_of_columns_and_any_length_gives_a_report(seed, tmp_path, capsys):
    rng, rows = np.random.default_rng(seed), _ROWS[seed % len(_ROWS)]
    table = columns(rows, rng)
    optional = [name for choices in _ONE_OF for name in choices[rng.integers(len(choices))]]
    cells = {name: table[name].astype(str) for name in ("time", "vel_east", "vel_north", *optional)}
    for name in set(optional) - {"heading_deg"}:
        cells[name][np.arange(rows) % 7 == seed % 9] = ""
    log, report = tmp_path / "log.csv", tmp_path / "report.html"
    log.write_text("\n".join(map(",".join, [cells, *zip(*cells.values(), strict=True)])) + "\n")
    method = "xypsi" if "heading_deg" in optional else "circle"

    main(
        [
            "replay",
            str(log),
            "--report",
            str(report),
            "--format",
            "json",
            "-p",
            f"method:={method}",
        ]
    )

    out, errors = capsys.readouterr()
    assert "error" not in errors
    result = json.loads(out, parse_constant=pytest.fail)
    assert "</html>" in report.read_text(encoding="utf-8")
    if rows < 100:
        assert result["rejected"]
    else:
        flow = complex(result["flow"]["flow_east"], result["flow"]["flow_north"])
        assert abs(flow - FLOW) < 0.1
