"""A file's description of how a survey was fished, such as "PDC electric fishing, timed"."""

from functools import lru_cache
from typing import Any

from surveys.vocabulary import Current, Method, Strategy
from surveys.words import key, quoted, spellings

FILLER = ("sample", "survey")


@lru_cache(maxsize=1000)
def parse_method(text: str) -> dict[str, Any]:
    """The method, strategy, current and width fished, as far as the words say."""
    rest = key(text)
    if rest in spellings(Method):
        return {"method": spellings(Method)[rest]}
    phrases: list[tuple[str, str, Any]] = [("partwidth", "part_width", True)]
    for name, choices in (("method", Method), ("strategy", Strategy), ("current_type", Current)):
        phrases += [(word, name, value) for word, value in spellings(choices).items()]
    phrases += [(word, "", None) for word in FILLER]
    phrases.sort(key=lambda phrase: -len(phrase[0]))

    found: dict[str, Any] = {}
    while rest:
        word, name, value = next((p for p in phrases if rest.startswith(p[0])), ("", "", None))
        if not word or found.setdefault(name, value) != value:
            raise ValueError(f"{quoted(text)} is not one of: {', '.join(Method.values)}.")
        rest = rest.removeprefix(word)
    found.pop("", None)
    return found
