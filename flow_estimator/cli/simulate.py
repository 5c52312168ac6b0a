"""`flow-estimator simulate`: a mission in a known flow, as a CSV log or a ROS 2 bag."""

from __future__ import annotations

import argparse
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.base import output_kinds
from flow_estimator.base.files import Output, check_outputs
from flow_estimator.cli.terminal import add_overwrite_argument, say, unwinding_on_sigterm
from flow_estimator.errors import SettingsError
from flow_estimator.settings import Declaration

if TYPE_CHECKING:
    from flow_estimator.samples.measurements import Sample
    from flow_estimator.simulation.missions import Record

HELP = "write a simulated mission in a known flow, as a CSV log or a ROS 2 bag"

_TRUTH_STEP = 5.0  # s
_GUSTY_TRUTH_STEP = 1.0
_LIMITS = {
    "speed": Declaration("--speed", 1.0, "", "m/s", (0.2, 100.0)),
    "rate": Declaration("--rate", 1.0, "", "Hz", (0.25, 200.0)),
    "hours": Declaration("--hours", 1.0, "", "h", (0.01, 48.0)),
    "flow": Declaration("--flow", 1.0, "", "m/s", (-100.0, 100.0)),
    "height": Declaration("--height", 1.0, "", "m", (-5000.0, 5000.0)),
    "shear": Declaration("--shear", 1.0, "", "m/s", (-10.0, 10.0)),
    "gusts": Declaration("--gusts", 0.1, "", "", (0.0, 0.5)),
    "speed_sensor": Declaration("--speed-sensor", 1.0, "", "", (0.001, 10_000.0)),
}
_OPTIONS_BY_MISSION = {
    "turns": {"flow", "speed", "speed_sensor"},
    "layers": {"flow", "speed", "height", "shear", "speed_sensor"},
    "sea-trial": {"hours", "speed_sensor"},
    "multirotor-hover": {"flow", "gusts"},
    "multirotor-survey": {"flow", "speed", "gusts"},
    "multirotor-orbit": {"flow", "speed", "gusts"},
}
_MULTIROTOR_TOP_AIRSPEED = 30.0  # m/s
_SECONDS_TO_SLOPE = 9.0  # of the layers mission's ramp and spiral, a metre of height at 1 m/s
_CELLS: dict[str, Callable[[Sample], str]] = {
    "time,vel_east,vel_north": lambda s: f"{s.time:.3f},{s.vel_east:.4f},{s.vel_north:.4f}",
    "heading_deg": lambda s: f"{(90 - math.degrees(s.yaw)) % 360:.3f}",
    "pos_east,pos_north": lambda s: f"{s.pos_east:.2f},{s.pos_north:.2f}",
    "vel_up,altitude_m": lambda s: f"{s.vel_up:.4f},{s.pos_up:.2f}",
    "pitch_deg,roll_deg": lambda s: f"{-math.degrees(s.pitch):.2f},{math.degrees(s.roll):.2f}",
    "relative_speed": lambda s: f"{s.relative_speed:.6g}",
}
_MAX_SAMPLES = 2_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output", type=Path, metavar="OUTPUT", help="FILE.csv, or a new folder for a bag"
    )
    parser.add_argument(
        "--mission",
        choices=tuple(_OPTIONS_BY_MISSION),
        default="turns",
        help="turns (default) is an orbit and a U-turn each way in a steady flow; layers is "
        "orbits at two heights, with a ramp and a spiral between, in shear; sea-trial is a "
        "likeness of the paper's: orbits of 70 and 120 m, with transits, in a turning tide; "
        "the multirotor's missions are five minutes in a gusty wind",
    )
    parser.add_argument(
        "--flow",
        type=float,
        nargs=2,
        metavar=("EAST", "NORTH"),
        help="m/s (default: 0.3 -0.4, and 3 -2 for a multirotor)",
    )
    parser.add_argument(
        "--speed",
        type=float,
        help="m/s through the flow (default: 1.5), or a multirotor's over the ground (default: 5)",
    )
    parser.add_argument(
        "--gusts",
        type=float,
        metavar="FRACTION",
        help="sigma of a multirotor's gusts, as a fraction of the wind (default: 0.1)",
    )
    parser.add_argument(
        "--height", type=float, help="m above the start, of the second layer (default: -60)"
    )
    parser.add_argument(
        "--shear",
        type=float,
        nargs=2,
        metavar=("EAST", "NORTH"),
        help="m/s that the flow gains with each 100 m up, for layers (default: 0.5 -0.5)",
    )
    parser.add_argument(
        "--speed-sensor",
        type=float,
        metavar="SCALE",
        help="add a sensor that reads SCALE times the speed through the flow",
    )
    parser.add_argument("--hours", type=float, help="length of the sea trial (default: 5)")
    parser.add_argument("--rate", type=float, help="Hz (default: 10, and 2 for the sea trial)")
    parser.add_argument("--seed", type=int, default=0, help="of the noise (default: 0)")
    parser.add_argument(
        "--truth", type=Path, metavar="FILE", help="also write the flow, for replay --reference"
    )
    add_overwrite_argument(parser)


def run(args: argparse.Namespace) -> int:
    records = _mission(args)
    as_csv = args.output.suffix.lower() == ".csv"
    if not as_csv and args.output.suffix.lower() in (".mcap", ".db3", ".bag", ".txt", ".nmea"):
        raise SettingsError(f"OUTPUT must be FILE.csv or a bag's folder, not {args.output.name}")
    kind = output_kinds.SIMULATED_LOG if as_csv else output_kinds.SIMULATED_BAG
    log = Output(args.output, kind, overwrite=args.overwrite)
    truth_file = args.truth and Output(args.truth, output_kinds.SIMULATED_TRUTH, (), args.overwrite)
    check_outputs(filter(None, (log, truth_file)))

    truth: list[Record] = []
    step = _GUSTY_TRUTH_STEP if args.mission.startswith("multirotor") else _TRUTH_STEP

    def keep_truth(record: Record) -> None:
        # Keep a record every `step` seconds, and always the latest.
        if len(truth) > 1 and truth[-1].sample.time - truth[-2].sample.time < step:
            truth.pop()
        truth.append(record)

    with unwinding_on_sigterm():
        (_write_csv if as_csv else _write_bag)(log, _tapped(records, keep_truth))
        if truth_file:
            rows = (f"{r.sample.time:.3f},{r.flow.real:.5f},{r.flow.imag:.5f}" for r in truth)
            _write_table(truth_file, "time,flow_east,flow_north", rows)
    say(f"{args.output}: {truth[-1].sample.time:.0f} s simulated; {_summary(args.mission, truth)}")
    return 0


def _summary(mission: str, truth: list[Record]) -> str:
    def in_words(flow: complex) -> str:
        return f"east {flow.real:.3f}, north {flow.imag:.3f} m/s"

    if mission.startswith("multirotor"):
        mean = sum(record.flow for record in truth) / len(truth)
        return f"mean wind {in_words(mean)}; replay it with -p vehicle.type:=multirotor"
    first, last = in_words(truth[0].flow), in_words(truth[-1].flow)
    return f"flow {first}" if first == last else f"flow {first} to {last}"


def _mission(args: argparse.Namespace) -> Iterator[Record]:
    from flow_estimator.simulation import missions, multirotor

    given = {name: value for name in _LIMITS if (value := getattr(args, name)) is not None}
    for name, value in given.items():
        for number in value if isinstance(value, list) else [value]:
            _LIMITS[name].check(number)
        if name not in {*_OPTIONS_BY_MISSION[args.mission], "rate"}:
            raise SettingsError(f"{_LIMITS[name].name} does not apply to --mission {args.mission}")
    if args.mission == "sea-trial":
        if given.get("hours", 5.0) * 3600 * given.get("rate", 2.0) > _MAX_SAMPLES:
            raise SettingsError(f"--hours and --rate ask for more than {_MAX_SAMPLES:,} samples")
    elif "height" in given:
        seconds = _SECONDS_TO_SLOPE * abs(given["height"]) / given.get("speed", 1.5)
        if seconds * max(given.get("rate", 10.0), 10.0) > _MAX_SAMPLES:
            raise SettingsError(f"--height and --speed ask for more than {_MAX_SAMPLES:,} steps")
    given = {k: complex(*v) if isinstance(v, list) else v for k, v in given.items()}
    vehicle, _, pattern = args.mission.partition("-")
    if vehicle == "multirotor":
        if abs(given.get("flow", 0)) + given.get("speed", 0) > _MULTIROTOR_TOP_AIRSPEED:
            raise SettingsError(
                f"--flow and --speed add up to more than the multirotor's top airspeed of "
                f"{_MULTIROTOR_TOP_AIRSPEED:g} m/s"
            )
        return multirotor.mission(pattern, seed=args.seed, **given)
    functions: dict[str, Callable[..., Iterator[Record]]] = {
        "turns": missions.orbits_and_u_turns,
        "layers": missions.layers,
        "sea-trial": missions.sea_trial,
    }
    return functions[args.mission](seed=args.seed, **given)


def _tapped(records: Iterable[Record], tap: Callable[[Record], None]) -> Iterator[Record]:
    for record in records:
        tap(record)
        yield record


def _write_csv(output: Output, records: Iterator[Record]) -> None:
    first = next(records)
    sensed = {names: cells for names, cells in _CELLS.items() if "nan" not in cells(first.sample)}
    rows = (
        ",".join(cells(sample) for cells in sensed.values())
        for sample, _ in itertools.chain([first], records)
    )
    _write_table(output, ",".join(sensed), rows)


def _write_table(output: Output, header: str, rows: Iterable[str]) -> None:
    output.write("\n".join([output_kinds.SIMULATED_MARK, header, *rows, ""]))


def _write_bag(output: Output, records: Iterator[Record]) -> None:
    from flow_estimator.logs.bag.writer import BagWriter
    from flow_estimator.sensors import odometry_fields, wire
    from flow_estimator.sensors.odometry import SPEED_TOPIC, speed_fields

    with output.new_folder() as folder, BagWriter(folder) as bag:
        for sample, _ in records:
            fields = odometry_fields(sample, frame_id=output_kinds.SIMULATED_FRAME)
            bag.write("/odom", wire.ODOMETRY, sample.time, fields)
            if not math.isnan(sample.relative_speed):
                bag.write(f"/{SPEED_TOPIC}", wire.VECTOR, sample.time, speed_fields(sample))
