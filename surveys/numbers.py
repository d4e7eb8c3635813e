"""Reading numbers as people write them. A failure is a ValueError with a sentence."""

import math
import re

from surveys.words import quoted

PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
# 1,234 and 1.234 are each a thousand or one and a bit, depending on who wrote them.
AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}([, '][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}([. '][0-9]{3})+(,[0-9]*)?"),
}


def decimal_mark_of(text: str) -> str | None:
    """The decimal mark that this number shows, if it shows one beyond doubt."""
    marks = [character for character in text if character in ".,"]
    if not marks or AMBIGUOUS.fullmatch(text) or not re.fullmatch(r"[-+0-9., ']+", text):
        return None
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return marks[-1]


def parse_number(text: str, decimal_mark: str | None = ".") -> float:
    """`decimal_mark` settles numbers such as 1,234. With None, they are refused."""
    if decimal_mark is None and AMBIGUOUS.fullmatch(text):
        whole = re.sub("[.,]", "", text)
        raise ValueError(
            f"{quoted(text)} could be {whole} or a decimal. Write it with no thousands "
            "separator, or with more or fewer than three decimals."
        )
    plain = text.replace("−", "-")
    mark = decimal_mark_of(plain) or decimal_mark or "."
    if GROUPED[mark].fullmatch(plain):
        plain = re.sub(r"[ ',]" if mark == "." else r"[ '.]", "", plain)
    plain = plain.replace(mark, ".")
    if not PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError(f"{quoted(text)} is not a number.")
    return float(plain)


def parse_whole(text: str, decimal_mark: str | None = ".") -> int:
    if len(text) < 16 and text.isascii() and text.isdigit():
        return int(text)
    value = parse_number(text, decimal_mark)
    if not value.is_integer():
        raise ValueError(f"{quoted(text)} is not a whole number.")
    if abs(value) >= 1e15:
        raise ValueError(f"{quoted(text)} is too large.")
    return int(value)
