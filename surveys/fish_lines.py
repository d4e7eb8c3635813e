"""Fish as lines of text, which is how the field sheet takes them.

    72                  one fish of 72 mm
    131 24.5 2+ scar    with its weight in grams, its scale reading and a note
    50-59 x12           a tally for a band of lengths
    x40 350g stocked    a bulk count with its total weight

A failure is a ValueError with a sentence.
"""

import re
from typing import Any
from urllib.parse import quote, unquote

from surveys.numbers import parse_number, parse_whole
from surveys.records import FishRecord
from surveys.vocabulary import LifeStage, Origin
from surveys.words import quoted, tidy

LENGTH = re.compile(r"(\d+)(?:[-–](\d+))?(?:mm)?")
COUNT = re.compile(r"[x×*](\d+)")
WEIGHT = re.compile(r"([\d.,]+)g")
SCALE = re.compile(r"age:(\S+)|(\d[\d.+]*\+[\d.+]*)")
BAND = "band:"  # an age band from a file, with any spaces as %20
WORDS = {
    **dict.fromkeys(LifeStage.values, "life_stage"),
    **dict.fromkeys(Origin.values, "origin"),
}


def parse_line(line: str, pass_number: int) -> FishRecord:
    """Bare numbers are the length, weight and scale reading in turn. Tabs keep blank places."""
    line, _, remark = line.partition("#")
    joined = re.sub(
        r"(?<=\d) (g|mm)\b", r"\1", re.sub(r"(?i)(?<![a-z])([x×*]) (?=\d)", r"\1", line)
    )
    tokens = re.split(r" *\t *|[,;] +|; *| +", joined.strip(" ,;"))
    values: dict[str, Any] = {}
    for place, token in enumerate(tokens):
        found = _read(token.lower(), place) if token else {}
        if token.lower().startswith(BAND):
            found = {"age_band": tidy(unquote(token[len(BAND) :]).replace("\0", ""))}
        if found is None:
            if not values or not token[0].isalpha():
                raise ValueError(
                    f"{quoted(token)} is not a length, weight, count or scale reading."
                )
            remark = " ".join([*tokens[place:], remark])
            break
        if found.keys() & values.keys():
            raise ValueError(
                f"{quoted(token)} says the same thing twice. Put each fish on its own line."
            )
        values |= found
    return FishRecord(pass_number, **values, notes=tidy(remark))


def _read(token: str, place: int) -> dict[str, Any] | None:
    if place == 0 and (match := LENGTH.fullmatch(token)):
        last = parse_whole(match[2]) if match[2] else None
        return {"length_mm": parse_whole(match[1]), "length_to_mm": last}
    if place == 0 and re.fullmatch(r"[\d.,]+", token):
        raise ValueError(f"{quoted(token)} is not one length in whole millimetres.")
    if match := COUNT.fullmatch(token):
        return {"count": parse_whole(match[1])}
    if match := WEIGHT.fullmatch(token) or (
        (place == 1 and re.fullmatch(r"([\d.,]+)", token)) or None
    ):
        return {"weight_g": parse_number(match[1], None if "," in match[1] else ".")}
    if match := SCALE.fullmatch(token):
        return {"scale_age": match[1] or match[2]}
    if place == 2 and token.isdecimal():
        if len(token) > 2 or int(token) > 30:
            raise ValueError(f"{quoted(token)} is no scale reading. Put each fish on its own line.")
        return {"scale_age": token}
    word = token.removesuffix("s")
    return {WORDS[word]: word} if word in WORDS else None


def format_line(fish: FishRecord) -> str:
    """The line that `parse_line` reads back as this fish."""
    bare = fish.length_mm is None
    parts = [
        "-".join(str(length) for length in (fish.length_mm, fish.length_to_mm) if length),
        f"x{fish.count}" if fish.count != 1 or bare else "",
        f"{fish.weight_g!r}".removesuffix(".0") + "g" if fish.weight_g else "",
        fish.scale_age and (fish.scale_age if "+" in fish.scale_age else f"age:{fish.scale_age}"),
        fish.age_band and BAND + quote(fish.age_band, safe="+<>=/"),
        fish.life_stage,
        fish.origin,
        fish.notes and f"# {fish.notes}",
    ]
    return " ".join(filter(None, parts))
