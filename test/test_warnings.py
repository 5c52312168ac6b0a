"""The table of codes has those of the source and no other, and docs/warnings.md is made of it."""

import ast
import re
from pathlib import Path

from flow_estimator.base import codes
from flow_estimator.base.codes import page
from flow_estimator.base.notices import Notice, Notices

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [path for path in (ROOT / "flow_estimator").rglob("*.py") if path.parent.name != "codes"]
MODULES = [ast.parse(path.read_text("utf-8")) for path in SOURCES]
# Functions that take a code, and tables whose keys are codes.
TAKE_A_CODE = {
    "warn",
    "_warn",
    "explained",
    "event",
    "report",
    "Notice",
    "FitError",
    "Rejection",
    "_rejection",
}
TABLES = {"WARNINGS", "_WORDS", "_TOPIC_FAULTS", "codes", "code", "_code"}
# A reference series passes on the CSV reader's warnings under its own prefix.
PREFIX = "reference_"


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", None)


def constants(module):
    """The module's named strings, also those that one statement assigns together."""
    for node in module.body:
        if isinstance(node, ast.Assign):
            names, values = (
                getattr(side, "elts", [side]) for side in (*node.targets[:1], node.value)
            )
            for name, value in zip(names, values, strict=False):
                if isinstance(getattr(value, "value", None), str):
                    yield name_of(name), value.value


def strings(node, named):
    """What an expression may come to, or the codes that a table holds."""
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.IfExp):
        parts = [node.body, node.orelse]
    elif isinstance(node, ast.Dict):
        is_by_code = any(" " in str(getattr(value, "value", " ")) for value in node.values)
        parts = node.keys if is_by_code else node.values
    elif isinstance(node, ast.Tuple):
        parts = node.elts
    else:
        return [named.get(name_of(node))]
    return [text for part in parts for text in strings(part, named)]


def places_of_codes(node):
    if isinstance(node, ast.Call):
        named = [keyword.value for keyword in node.keywords if keyword.arg == "code"]
        if name_of(node.func) in ("FitError", "Rejection", "_rejection"):
            return [*node.args, *named]
        return [*node.args[: name_of(node.func) in TAKE_A_CODE], *named]
    if isinstance(node, ast.Assign) and name_of(node.targets[0]) in TABLES:
        return [node.value]
    if isinstance(node, ast.FunctionDef) and (ast.get_docstring(node) or "").startswith("A code"):
        returned = [each.value for each in ast.walk(node) if isinstance(each, ast.Return)]
        return [pair.elts[0] for pair in returned if isinstance(pair, ast.Tuple)]
    return []


def codes_in_source():
    everywhere = {name: text for module in MODULES for name, text in constants(module)}
    found = set()
    for module in MODULES:
        named = everywhere | dict(constants(module))
        for place in (place for node in ast.walk(module) for place in places_of_codes(node)):
            found.update(strings(place, named))
    return {text for text in found if isinstance(text, str) and re.fullmatch("[a-z_]+", text)}


def test_every_code_is_in_the_table_once():
    assert sorted(codes_in_source() - set(codes.CODES)) == []
    assert len(codes.CODES) == sum(len(section.codes) for section in codes.SECTIONS)


def test_every_code_of_the_table_is_in_the_source():
    nodes = (node for module in MODULES for node in ast.walk(module))
    known = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert [code for code in codes.CODES if not {code, code.removeprefix(PREFIX)} & known] == []


def test_the_manual_is_made_of_the_table():
    text = (ROOT / page.PAGE).read_text("utf-8")
    assert text == page.page_text(text), "run python -m flow_estimator.base.codes.page"


def test_a_warning_ends_with_its_cure_once():
    notices = Notices()
    notices.warn("magnetic_heading", "HDM is magnetic")
    (notice,) = notices.warnings
    assert notice.message == "HDM is magnetic. Set heading.declination_deg"
    assert notice == Notice(notice.code, notice.message) == Notice(notice.code, "HDM is magnetic")


def test_a_warning_with_no_message_gives_the_cause_in_plain_text():
    assert Notice("heading_offset").message == (
        "The vehicle moves more than 65 degrees from its heading. Give the mounting in "
        "heading.mounting_yaw_deg, and check heading.convention"
    )


def test_a_message_is_left_alone_where_the_table_has_nothing_to_add():
    for code in ("heading_unit", "simulated", "a_code_of_the_users"):
        assert Notice(code, "as found").message == "as found"


def test_a_rejected_turn_blames_a_setting_only_with_the_warning():
    assert "velocity.frame" in codes.cure_of_rejection("wrong_frame", {"wrong_frame"})
    assert "steady throttle" in codes.cure_of_rejection("wrong_frame", set())
