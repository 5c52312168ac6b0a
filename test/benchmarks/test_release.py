import pytest

from benchmarks import release, speed


def test_the_comparison_is_skipped_where_there_is_no_git_history(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(release, "CHECKOUT", tmp_path)
    assert list(speed.against_release(tmp_path)) == []
    assert "skipped: release 246bfbe" in capsys.readouterr().out


def test_each_tree_runs_its_own_package_and_a_failure_is_not_timed(tmp_path):
    (tmp_path / "flow_estimator").mkdir()
    (tmp_path / "flow_estimator/__init__.py").touch()
    (tmp_path / "flow_estimator/__main__.py").write_text("raise SystemExit(3)")
    with pytest.raises(SystemExit, match=f"failed in {tmp_path}"):
        release.cpu_times([release.CHECKOUT, tmp_path], lambda _: ["--version"])
