"""Reading names and fixed words as people write them. A failure is a ValueError with a sentence."""

import re
import unicodedata
from functools import cache

from django.db.models import TextChoices

from surveys.vocabulary import SYNONYMS

YES = {"yes", "y", "true", "t", "1"}
NO = {"no", "n", "false", "f", "0"}


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def name_key(name: str) -> str:
    """Names of places match whatever their case and spacing."""
    return tidy(name).casefold().replace("’", "'")


def key(text: str) -> str:
    """Words from a fixed list also match whatever their punctuation."""
    return re.sub(r"[^\w+<>=≥≤]|_", "", unicodedata.normalize("NFKC", text).casefold())


def quoted(text: str) -> str:
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


@cache
def spellings(choices: type[TextChoices]) -> dict[str, str]:
    words = {key(str(word)): choice.value for choice in choices for word in (choice, choice.label)}
    return words | {word: str(value) for word, value in SYNONYMS.get(choices, {}).items()}


def parse_choice(text: str, choices: type[TextChoices]) -> str:
    try:
        return spellings(choices)[key(text)]
    except KeyError:
        raise ValueError(f"{quoted(text)} is not one of: {', '.join(choices.values)}.") from None


def parse_yes_no(text: str) -> bool:
    word = text.casefold().removesuffix(".0")
    if word not in YES | NO:
        raise ValueError(f"{quoted(text)} is neither yes nor no.")
    return word in YES
