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


def rounds_to(printed, shown, slack=0.5):
    """The same word, or a number within `slack` of the last digit that is shown."""
    if not (is_number(printed) and is_number(shown)):
        return printed == shown
    digits, _, exponent = shown.partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return abs(float(printed) - float(shown)) <= slack * unit * 1.001


def comment_shows(printed, comment):
    """The comment may round, and may add words. It may add a number only at its end."""
    rest = iter(tokens(comment))
    for token in tokens(printed):
        shown = next((each for each in rest if each == token or is_number(each)), "")
        if not rounds_to(token, shown):
            return False
    return True


def line_shows(printed, shown):
    """Another numpy may round the last digit the other way."""
    ours, theirs = tokens(printed), tokens(shown)
    return len(ours) == len(theirs) and all(map(rounds_to, ours, theirs, [1.0] * len(ours)))
