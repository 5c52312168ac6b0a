"""No command replaces a user's own file, and each may be rerun onto its earlier output."""

import shutil
import tarfile
from pathlib import Path

import pytest
from support.text_logs import plain_csv

from flow_estimator.base import output_kinds
from flow_estimator.cli.main import main

RELEASED = Path(__file__).parents[1] / "released"
STUDY = "study --trials 2 --noises 0.05 --arcs 360 --figure"
COMMANDS = {
    "out.html": "replay bend.csv --report",
    "out.yaml": "replay orbit.csv --calibration",
    "results": "replay orbit.csv --output-bag",
    "out.csv": "simulate --rate 0.25",
    "mission": "simulate --rate 0.25",
    "truth.csv": "simulate new.csv --rate 0.25 --truth",
    "out.png": STUDY,
    "out.svg": STUDY,
    "out.pdf": STUDY,
}


@pytest.fixture(autouse=True)
def _folder_with_logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orbit.csv").write_text(plain_csv())
    Path("bend.csv").write_text(plain_csv(seconds=10))


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def assert_refused(line, cause, capsys):
    before = contents()
    capsys.readouterr()
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert contents() == before


@pytest.mark.parametrize("name", COMMANDS)
def test_a_users_file_is_replaced_only_on_request_and_an_earlier_output_freely(name, capsys):
    line = f"{COMMANDS[name]} {name}"
    Path(name).write_text(plain_csv(seconds=5))
    assert_refused(line, "--overwrite", capsys)
    assert main([*line.split(), "--overwrite"]) == 0
    first = Path(name).stat().st_ino
    assert main(line.split()) == 0
    assert Path(name).stat().st_ino != first
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("name", ["out.yaml", "out.csv", "mission"])
def test_an_empty_file_is_replaced(name):
    Path(name).touch()
    assert main([*COMMANDS[name].split(), name]) == 0
    assert Path(name).stat().st_size


def test_an_output_of_another_kind_is_kept(capsys):
    main(["simulate", "day1.csv", "--rate", "0.25", "--truth", "truth.csv"])
    main(["simulate", "mission", "--rate", "0.25"])
    assert_refused("replay --report day1.csv bend.csv", "not a report", capsys)
    assert_refused("simulate truth.csv", "not a simulated log", capsys)
    assert_refused("simulate new.csv --truth day1.csv", "not a simulated truth", capsys)
    assert_refused("replay bend.csv --output-bag mission", "not a bag of results", capsys)


def test_overwrite_spares_inputs_and_folders_of_other_files(capsys):
    main(["simulate", "mission", "--rate", "0.25"])
    assert_refused("replay bend.csv --report bend.csv --overwrite", "the input", capsys)
    line = "replay mission/mission.db3 --output-bag mission --overwrite"
    next(Path("mission").glob("*.db3")).rename("mission/mission.db3")
    assert_refused(line, "the input", capsys)
    Path("mission/notes.txt").write_text("mine")
    assert_refused("simulate mission --overwrite", "no part of a simulated bag", capsys)


def test_a_failed_replay_keeps_the_earlier_bag(capsys):
    assert main(["replay", "orbit.csv", "--output-bag", "results"]) == 0
    assert_refused("replay absent.csv --output-bag results", "absent.csv", capsys)


def test_a_recording_of_the_nodes_topics_is_the_users_own(capsys):
    main(["replay", "orbit.csv", "--output-bag", "results"])
    metadata = Path("results/metadata.yaml")
    metadata.write_text(metadata.read_text().replace("ros_distro: rosbags", "ros_distro: jazzy"))
    assert_refused("replay orbit.csv --output-bag results", "--overwrite", capsys)


def test_a_calibration_that_the_user_wrote_or_added_to_is_kept(capsys):
    line = "replay orbit.csv --calibration boat.yaml"
    main(line.split())
    with open("boat.yaml", "a") as file:
        file.write('    velocity.topic: "dvl"\n')
    assert_refused(line, "not a calibration", capsys)
    Path("boat.yaml").write_text("/**:\n  ros__parameters:\n    calibration.heading_lag: 0.3\n")
    assert_refused(line, "not a calibration", capsys)


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_users_own_plot_is_not_taken_for_the_studys(suffix, capsys):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 8.5), dpi=144)
    figure.suptitle("Mean absolute error")
    figure.savefig(f"mine.{suffix}")
    assert_refused(f"{STUDY} mine.{suffix}", "--overwrite", capsys)


@pytest.mark.parametrize("release", ["files", "files_4720cca"])
def test_what_a_release_wrote_is_known_as_ours(release):
    old = Path(shutil.copytree(RELEASED / release, "old"))
    with tarfile.open(old / "bags.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (old / member.name).parent.mkdir(exist_ok=True)
            (old / member.name).write_bytes(archive.extractfile(member).read())
    kinds = {
        "calibration.yaml": output_kinds.CALIBRATION,
        "turns.csv": output_kinds.SIMULATED_LOG,
        "truth.csv": output_kinds.SIMULATED_TRUTH,
        "turns_bag": output_kinds.SIMULATED_BAG,
        "output_bag": output_kinds.OUTPUT_BAG,
    }
    for name, kind in kinds.items():
        assert kind.recognises(old / name), name
    assert not output_kinds.CALIBRATION.recognises(old / "inspected.yaml")
    assert not output_kinds.SIMULATED_BAG.recognises(old / "sbg")
