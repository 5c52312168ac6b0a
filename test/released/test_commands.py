"""Released flags and files go in, and released keys and columns come out."""

import csv
import io
import json
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import yaml

from flow_estimator.cli.main import main
from flow_estimator.logs.bag.files import find, open_storage
from flow_estimator.logs.reference.series import read_reference
from flow_estimator.settings import Settings, declaration_of, parameter_file

FLOW = 0.3 - 0.4j
SPEED_SENSOR = "--column relative_speed=relative_speed"
# Later releases added nothing that these tests use.
FIRST_RELEASE = pytest.mark.parametrize("released", ["055ba62"], indirect=True)


@pytest.fixture
def run(released, tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, where `old` leads to the released files."""
    monkeypatch.chdir(tmp_path)
    Path("old").symlink_to(released)

    def output_of(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert status == 0, err
        return out

    return output_of


def shape(value, path=""):
    """The path and the type of everything in a JSON document."""
    if isinstance(value, dict):
        return set().union(*(shape(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(shape(item, f"{path}[]") for item in value))
    return {(path, type(value).__name__)}


def first_flow(text):
    maneuver = json.loads(text)["maneuvers"][0]
    return complex(maneuver["flow_east"], maneuver["flow_north"])


def header(text):
    return next(csv.reader(line for line in io.StringIO(text) if not line.startswith("#")))


def names_in(path):
    return set(yaml.safe_load(Path(path).read_text())["/**"]["ros__parameters"])


def topics_of(bag):
    with closing(sqlite3.connect(next(Path(bag).glob("*.db3")))) as database:
        used = "SELECT name, type FROM topics WHERE id IN (SELECT topic_id FROM messages)"
        return set(database.execute(used))


def test_json_keeps_its_format_and_every_key_with_its_type(run):
    lines = Path("old/turns.csv").read_text().splitlines(keepends=True)
    Path("straight.csv").write_text("".join(lines[:60]))
    for log, stored in (("old/turns.csv", "replay.json"), ("straight.csv", "rejected.json")):
        (line,) = run(f"replay {log} --format json").splitlines()
        old, new = json.loads(Path("old", stored).read_text()), json.loads(line)
        assert new["format"] == old["format"]
        assert shape(old) - shape(new) == set()
        for key in ("rejected", "warnings"):
            assert {one["code"] for one in old[key]} <= {one["code"] for one in new[key]}


def test_csv_keeps_its_columns_in_order_and_their_meaning(run):
    old, new = Path("old/replay.csv").read_text(), run("replay old/turns.csv --format csv")
    assert header(new)[: len(header(old))] == header(old)
    was, now = (next(csv.DictReader(io.StringIO(text))) for text in (old, new))
    for column in ("speed", "flow_east", "flow_north", "flow_speed", "tracked_flow_east"):
        assert float(now[column]) == pytest.approx(float(was[column]), abs=0.1), column
    for column in ("start", "end", "heading_change_deg", "flow_toward_deg"):
        assert float(now[column]) == pytest.approx(float(was[column]), abs=20), column


def test_every_parameter_takes_its_default_its_limits_and_its_choices(interface):
    for name, values in interface["parameters"].items():
        assert [declaration_of(name).check(value) for value in values] == values
        assert type(Settings().as_dict()[name]) is type(values[0]), name


def test_the_default_file_and_a_calibration_load_whole(released, interface):
    defaults = {name: values[0] for name, values in interface["parameters"].items()}
    assert parameter_file.load(released / "config/flow_estimator.yaml") == defaults
    calibration = released / "calibration.yaml"
    stored = yaml.safe_load(calibration.read_text())["/**"]["ros__parameters"]
    assert parameter_file.load(calibration) == stored


# The presets of 246bfbe are those of 4720cca, byte for byte.
@pytest.mark.parametrize("released", ["055ba62", "4720cca"], indirect=True)
def test_each_preset_reads_its_drivers_bag_and_is_still_shipped(run):
    presets = {file.stem for file in Path("old/config").iterdir()} - {"flow_estimator"}
    assert len(presets) >= 9
    for preset in sorted(presets):
        text = run(f"replay old/{preset} --params old/config/{preset}.yaml --format json")
        assert first_flow(text) == pytest.approx(FLOW, abs=0.1), preset
        assert (Path(__file__).parents[2] / "config" / f"{preset}.yaml").is_file()


def test_replay_takes_its_flags_and_stored_parameter_files(run):
    text = run(
        "replay old/turns_bag --params old/config/flow_estimator.yaml --params old/inspected.yaml"
        " --params old/calibration.yaml -p ransac.seed:=1 --param output.rate:=0.1 -j 1 --jobs 1"
        " --format json"
    )
    assert first_flow(text) == pytest.approx(FLOW, abs=0.1)


@pytest.mark.parametrize(
    ("released", "options"),
    [("055ba62", ""), ("4720cca", SPEED_SENSOR), ("246bfbe", SPEED_SENSOR)],
    indirect=["released"],
)
def test_a_new_calibration_has_every_name_of_the_stored_one(run, options):
    run(f"replay old/turns.csv {options} --calibration new.yaml")
    assert names_in("old/calibration.yaml") <= names_in("new.yaml")


@FIRST_RELEASE
def test_the_report_takes_a_stored_reference(run):
    run(
        "replay old/dvl_ahrs --params old/config/dvl_ahrs.yaml --format table"
        " --report page.html --reference old/truth.csv"
    )
    assert "truth.csv" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize("released", ["246bfbe"], indirect=True)
def test_a_stored_series_is_a_reference_and_may_be_replaced_by_one_with_its_columns(run):
    shutil.copy("old/series.csv", "new.csv")
    run("replay old/turns.csv -p output.rate:=0.1 --series new.csv")
    old, new = (Path(name).read_text() for name in ("old/series.csv", "new.csv"))
    assert header(new)[: len(header(old))] == header(old)
    was, now = (list(csv.DictReader(io.StringIO(text)))[-1] for text in (old, new))
    for column in header(old):
        assert float(now[column] or 0) == pytest.approx(float(was[column] or 0), abs=0.1), column
    flow = read_reference("old/series.csv").flow
    assert flow[-1] == pytest.approx(complex(float(was["flow_east"]), float(was["flow_north"])))


def test_inspect_takes_its_flags_and_prints_a_parameter_file(run):
    Path("new.yaml").write_text(
        run(
            "inspect old/turns.csv --params old/calibration.yaml -p ransac.seed:=1"
            " --param output.rate:=0.1 --column heading=heading_deg"
        )
    )
    text = run("replay old/turns.csv --params new.yaml --column heading=heading_deg --format json")
    assert first_flow(text) == pytest.approx(FLOW, abs=0.1)


def test_an_output_bag_keeps_its_topics(run):
    run("replay old/sbg --params old/config/sbg.yaml --output-bag new")
    assert topics_of("old/output_bag") <= topics_of("new")


def test_a_stored_output_bag_opens_whole(released, tmp_path):
    (file,), faults = find(released / "output_bag")
    storage = open_storage(file, lambda: tmp_path)
    count = sum(1 for block in storage.blocks(set(storage.topics)) for _ in block.read())
    metadata = yaml.safe_load((released / "output_bag/metadata.yaml").read_text())
    assert count == metadata["rosbag2_bagfile_information"]["message_count"]
    assert not faults
    assert not storage.damaged


@pytest.mark.parametrize(
    ("released", "options"),
    [
        ("055ba62", "--mission turns --flow 0.3 -0.4 --speed 1.5"),
        ("055ba62", "--mission sea-trial --hours 0.5"),
        ("4720cca", "--mission turns --speed-sensor 1.05"),
    ],
    indirect=["released"],
)
def test_simulate_takes_its_flags_and_keeps_its_columns(run, options):
    run(f"simulate turns.csv {options} --rate 1 --seed 3 --truth truth.csv")
    for name in ("turns.csv", "truth.csv"):
        old = header(Path("old", name).read_text())
        assert header(Path(name).read_text())[: len(old)] == old


@pytest.mark.parametrize("released", ["4720cca"], indirect=True)
def test_simulate_takes_a_height_and_a_shear(run):
    run("simulate layers.csv --mission layers --height 20 --shear 0.01 0 --rate 1")
    assert "altitude_m" in header(Path("layers.csv").read_text())


@FIRST_RELEASE
def test_study_takes_its_flags(run):
    text = run(
        "study --noises 0.05 --arcs 360 --trials 10 --samples 50 --seed 1 --window 50"
        " --figure study.svg"
    )
    assert "xypsi" in text
    assert "<svg" in Path("study.svg").read_text("utf-8")


@FIRST_RELEASE
def test_the_version_is_printed(run):
    assert run("--version").startswith("flow-estimator ")
