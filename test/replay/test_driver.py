import tracemalloc

import pytest
from support.text_logs import FLOW, KNOT, course_deg, orbit, plain_csv, sentence

from flow_estimator.replay import replay
from flow_estimator.replay.thinning import Thinned
from flow_estimator.settings import Settings


def flow_of(flow):
    return complex(flow.east, flow.north)


def as_nmea():
    for t, z, h, _ in orbit():
        clock = f"12{t // 60:02.0f}{t % 60:05.2f}"
        yield sentence(f"GPRMC,{clock},A,,,,,{abs(z) / KNOT:.3f},{course_deg(z):.2f},150324,,")
        yield sentence(f"HCHDG,{(h - 10) % 360:.2f},,,10,E")


def as_positions():
    yield "time,lat,lon,heading_deg\n"
    for t, _, h, p in orbit():
        yield f"{t},{60 + p.imag / 111412},{8 + p.real / 55800},{h}\n"


def as_two_streams():
    yield "time,vel_east,vel_north,heading_deg\n"
    for t, z, h, _ in orbit(rate=10):
        yield f"{t},,,{h}\n" if t % 1 == 0.5 else f"{t},{z.real},{z.imag},\n"


@pytest.mark.parametrize("lines", [as_nmea, as_positions, as_two_streams])
def test_each_kind_of_text_log_gives_the_flow(tmp_path, lines):
    (tmp_path / "log").write_text("".join(lines()))
    result = replay(tmp_path / "log", Settings().updated({"vehicle_model": False}))
    assert [flow_of(e.flow) for e in result.estimates] == [pytest.approx(FLOW, abs=0.002)]
    assert not result.warnings


def test_detail_and_track_are_kept_only_on_request(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(plain_csv())
    lean, full = replay(log), replay(log, keep_detail=True)
    assert (lean.track, lean.estimates[0].detail) == (None, None)
    assert len(full.estimates[0].detail.samples) == full.estimates[0].samples
    assert full.track.position[240] == pytest.approx(120 * FLOW, abs=0.1)


def test_a_long_track_is_thinned_evenly():
    track = Thinned()
    for step in range(20_000):
        track.add(lambda step=step: step)
    assert track.items == list(range(0, 20_000, 4))


@pytest.mark.missions
def test_memory_grows_only_by_the_results(tmp_path, monkeypatch):
    monkeypatch.setattr("flow_estimator.estimation.turn_filter._KEPT", 50)

    def peak(orbits):
        log = tmp_path / "log.csv"
        log.write_text(plain_csv(seconds=120 * orbits + 5, rate=4))
        tracemalloc.start()
        assert len(replay(log).estimates) == orbits
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    short = peak(18)  # enough to fill the filter's history of blocks
    assert peak(28) < short + 10 * 10_000  # an orbit's samples alone would take 23,000 bytes


def test_the_yachts_nmea_log_gives_its_current(real_logs):
    estimates = replay(real_logs / "yacht_box.nmea").estimates
    assert flow_of(estimates[-1].tracked) == pytest.approx(-0.1 + 0.3j, abs=0.2)
