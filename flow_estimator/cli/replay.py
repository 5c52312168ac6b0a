"""`flow-estimator replay`: the flow at each manoeuvre of one or more logs."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from flow_estimator.base import output_kinds
from flow_estimator.base.files import Output, OutputKind
from flow_estimator.cli import formats, options, replay_job
from flow_estimator.cli.replay_job import Outcome, ReplayJob
from flow_estimator.cli.terminal import (
    add_overwrite_argument,
    complain,
    progress_bar,
    say,
    unwinding_on_sigterm,
)
from flow_estimator.errors import SettingsError

HELP = "estimate the flow from bags, PX4 and ArduPilot logs, CSV files and NMEA 0183 logs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs",
        nargs="+",
        metavar="LOG",
        help="a bag, .ulg, .bin, .log, .tlog, CSV file or NMEA log",
    )
    options.add_settings_arguments(parser)
    options.add_column_arguments(parser)
    parser.add_argument(
        "--format", choices=tuple(replay_job.FORMATS), default="table", help="default: table"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="test dead reckoning on the log itself, and say what the estimate was worth",
    )
    parser.add_argument(
        "-j", "--jobs", type=int, default=1, metavar="N", help="replay N logs at once"
    )
    files = parser.add_argument_group(
        "outputs", "With several logs, each output's name gets the log's: report-LOG.html."
    )
    files.add_argument("--report", type=Path, metavar="FILE", help="write a page of HTML")
    files.add_argument(
        "--reference",
        type=Path,
        metavar="FILE",
        help="a buoy's or ADCP's series (CSV), or a forecast (NetCDF), to show in the report",
    )
    files.add_argument(
        "--reference-kind", choices=("current", "wind"), help="which, if the forecast holds both"
    )
    files.add_argument(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="write what was learned of the vehicle as a parameter file",
    )
    files.add_argument(
        "--series",
        type=Path,
        metavar="FILE",
        help="write the flow over time as CSV, as published and as smoothed in hindsight",
    )
    files.add_argument(
        "--output-bag", type=Path, metavar="DIR", help="write the node's topics as a ROS 2 bag"
    )
    add_overwrite_argument(files)


def run(args: argparse.Namespace) -> int:
    if args.jobs < 1:
        raise SettingsError(f"--jobs must be at least 1, not {args.jobs}")
    if args.reference and not args.report:
        raise SettingsError("--reference is drawn in the report; add --report FILE.html")
    jobs = _jobs(args)
    replay_job.check(jobs)
    header = formats.CSV_HEADER if args.format == "csv" else ""
    failed = False
    with unwinding_on_sigterm(), closing(_outcomes(jobs, args.jobs)) as outcomes:
        for outcome in outcomes:
            if outcome.text is not None:
                sys.stdout.write(header + outcome.text)
                sys.stdout.flush()
                header = "\n" if args.format == "table" else ""
            for message in outcome.messages:
                say(message)
            if outcome.error:
                complain(outcome.error)
                failed = True
    return 2 if failed else 0


def _jobs(args: argparse.Namespace) -> list[ReplayJob]:
    settings, columns = options.settings_from(args), options.columns_from(args)
    inputs = (*args.logs, *args.params, *([args.reference] if args.reference else []))

    def output(path: Path | None, kind: OutputKind, tag: str) -> Output | None:
        return Output(_tagged(path, tag), kind, inputs, args.overwrite) if path else None

    return [
        ReplayJob(
            log=log,
            settings=settings,
            columns=columns,
            format=args.format,
            check=args.check,
            reference=args.reference,
            reference_kind=args.reference_kind,
            report=output(args.report, output_kinds.REPORT, tag),
            calibration=output(args.calibration, output_kinds.CALIBRATION, tag),
            bag=output(args.output_bag, output_kinds.OUTPUT_BAG, tag),
            series=output(args.series, output_kinds.SERIES, tag),
        )
        for log, tag in zip(args.logs, _tags(args.logs), strict=True)
    ]


def _tags(logs: Sequence[str]) -> list[str]:
    """What tells the logs' outputs apart: their names, numbered if those repeat."""
    if len(logs) == 1:
        return [""]
    stems = [Path(os.path.abspath(log)).stem for log in logs]
    if len({stem.casefold() for stem in stems}) == len(stems):
        return [f"-{stem}" for stem in stems]
    return [f"-{number}-{stem}" for number, stem in enumerate(stems, 1)]


def _tagged(path: Path, tag: str) -> Path:
    return path.parent / f"{path.stem}{tag}{path.suffix}" if tag else path


def _outcomes(jobs: Sequence[ReplayJob], processes: int) -> Generator[Outcome, None, None]:
    """In the order given, each as soon as it and those before it are done."""
    if min(processes, len(jobs)) > 1:
        yield from _in_parallel(jobs, min(processes, len(jobs)))
        return
    for job in jobs:
        with progress_bar(Path(job.log).name) as progress:
            outcome = replay_job.run(job, progress)
        yield outcome


def _in_parallel(jobs: Sequence[ReplayJob], processes: int) -> Generator[Outcome, None, None]:
    import multiprocessing
    from concurrent import futures

    others = set(multiprocessing.active_children())
    pool = futures.ProcessPoolExecutor(processes, initializer=_leave_ctrl_c_to_the_parent)
    try:
        results = [pool.submit(_run_in_worker, job) for job in jobs]
        for job, result in zip(jobs, results, strict=True):
            with progress_bar(f"{len(jobs)} logs") as progress:
                while not futures.wait([result], timeout=0.2).done:
                    progress(sum(other.done() for other in results) / len(jobs))
            try:
                yield result.result()
            except futures.BrokenExecutor:
                yield Outcome(error=f"{job.log}: a worker was killed; try fewer --jobs")
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _run_in_worker(job: ReplayJob) -> Outcome:
    try:
        with unwinding_on_sigterm():
            return replay_job.run(job)
    except SystemExit:
        os._exit(1)  # the pool would catch it and hand this worker the next log
