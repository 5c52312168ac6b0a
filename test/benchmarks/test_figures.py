import math
import re

import pytest

from benchmarks import figures
from benchmarks.figures import bounded


@pytest.fixture
def limits(monkeypatch):
    monkeypatch.setattr(figures, "limits", lambda: {"t": {"a b": "error <= 2, held >= 0.9"}})


def test_a_figure_at_its_limits_is_met(limits):
    assert bounded("t", "a    b ", "", error=2.0, held=0.9, other=math.nan).met


@pytest.mark.parametrize("fault", [{"error": 2.1}, {"held": 0.8}, {"error": math.nan}], ids=str)
def test_a_figure_past_a_limit_names_it(limits, fault):
    figure = bounded("t", "a b", "", **{"error": 1.0, "held": 1.0} | fault)
    [(name, value)] = fault.items()
    assert not figure.met and f"({name} is {value}, and must be" in str(figure)


def test_a_figure_with_no_limit_fails(limits):
    assert not bounded("t", "new", "", error=0.0).met
    assert not bounded("new", "a b", "", error=0.0).met


def test_every_limit_in_the_file_can_be_read():
    stated = [text for table in figures.limits().values() for text in table.values()]
    limit = r"[a-z_]+ [<>]= -?\d+(\.\d+)?"
    assert (
        stated and [text for text in stated if not re.fullmatch(f"{limit}(, {limit})*", text)] == []
    )
