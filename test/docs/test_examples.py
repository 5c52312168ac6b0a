"""The manual's examples run, and print what it says. A `print` has its output in a comment."""

import ast
import inspect
import io
import shlex

import pytest
from support import manual

from flow_estimator.cli.main import main

TUTORIAL = manual.ROOT / "docs/tutorial.md"


def wrong_prints(examples):
    """Runs a page's examples in one namespace, as a reader would in one session."""
    wrong, namespace = [], {"__name__": "__main__"}

    def checked_print(*values, **options):
        print(*values, file=(printed := io.StringIO()), **options)
        comment = comments[inspect.currentframe().f_back.f_lineno]
        if not manual.comment_shows(printed.getvalue(), comment):
            wrong.append(f"prints {printed.getvalue().strip()!r}, but says {comment!r}")

    for source in examples:
        lines, tree, comments = source.encode().splitlines(), ast.parse(source), {}
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "print":
                comment = lines[call.end_lineno - 1][call.end_col_offset :].decode().strip(" #")
                comments |= dict.fromkeys(range(call.lineno, call.end_lineno + 1), comment)
        namespace["print"] = checked_print
        exec(compile(tree, "the example", "exec"), namespace)
    return wrong


def examples(page):
    """test/ros/test_tutorial.py runs the tutorial's, which needs a node."""
    return [] if page == TUTORIAL else manual.blocks(page, "python")


@pytest.mark.parametrize("page", list(filter(examples, manual.PAGES)), ids=lambda page: page.name)
def test_a_pages_python_prints_what_its_comments_say(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not wrong_prints(examples(page))


@pytest.mark.parametrize(
    ("line", "is_right"),
    [
        ("print(True, 342.46)  # True 342.5, a heading in 360", True),
        ("print(339.9, 360.2)  # 340 to 360 s", True),
        ("print(342.38)  # 342.5", False),
        ("print(-0.4)  # 0.4", False),
        ("print(False)  # True", False),
        ("print(1, 2)  # 1", False),
        ("print(5)  # 1 or 5", False),
        ("print(2)", False),
    ],
)
def test_a_wrong_comment_is_caught(line, is_right):
    assert (not wrong_prints([line])) == is_right


def test_the_tutorials_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    steps = [step for step in manual.commands(TUTORIAL) if step[0].startswith("flow-estimator")]
    assert len(steps) >= 3
    for command, shown in steps:
        command, _, saved = command.partition(" | tee ")
        assert main(shlex.split(command)[1:]) == 0
        out, err = capsys.readouterr()
        if saved:
            (tmp_path / saved).write_text(out)
        printed = (out or err).splitlines()
        same = len(printed) == len(shown) and all(map(manual.line_shows, printed, shown))
        assert same, f"{command} now prints:\n{out or err}"
