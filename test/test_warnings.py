"""docs/warnings.md lists every warning and rejection code in the source, and no other."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MODULES = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "flow_estimator").rglob("*.py")]
# Functions that take a code, and tables whose keys are codes.
TAKE_A_CODE = {"warn", "_warn", "event", "report", "Notice", "FitError", "Rejection", "_rejection"}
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


def documented():
    """Each code in a table's first column, with its cause and its cure."""
    page = (ROOT / "docs/warnings.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*?) \|(.*)\|(.*)\|$", page, re.MULTILINE)
    return [(code, *words) for codes, *words in rows for code in re.findall(r"`(\w+)`", codes)]


def test_every_code_is_documented_once_with_a_cause_and_a_cure():
    codes = [code for code, cause, cure in documented() if cause.strip() and cure.strip()]
    assert sorted(codes_in_source() - set(codes)) == []
    assert len(codes) == len(set(codes))


def test_every_documented_code_is_in_the_source():
    known = codes_in_source()
    codes = [code for code, *_ in documented()]
    assert [code for code in codes if not {code, code.removeprefix(PREFIX)} & known] == []
