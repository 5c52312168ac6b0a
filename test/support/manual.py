"""The manual's code blocks, and whether some output is what a page shows."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_NUMBER = r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    """Each `$ command` of a page, with the lines that are shown under it."""
    for block in blocks(page, "console"):
        for part in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = part.splitlines()
            yield command, shown


def tokens(text):
    return re.findall(rf"{_NUMBER}|[^\W\d]+", text)


def is_number(token):
    return re.fullmatch(_NUMBER, token) is not None


def agrees(printed, shown):
    """The same word, or a number within one of the last digit, which varies with numpy."""
    if not (is_number(printed) and is_number(shown)):
        return printed == shown
    digits, _, exponent = shown.partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return abs(float(printed) - float(shown)) <= unit * 1.001


def comment_shows(printed, comment):
    """The comment may round, and may add words. It may add a number only at its end."""
    rest = iter(tokens(comment))
    for token in tokens(printed):
        shown = next((each for each in rest if each == token or is_number(each)), "")
        if not agrees(token, shown):
            return False
    return True


def line_shows(printed, shown):
    ours, theirs = tokens(printed), tokens(shown)
    return len(ours) == len(theirs) and all(map(agrees, ours, theirs))
