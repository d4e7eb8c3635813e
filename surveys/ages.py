"""Reading a recorded age, in years or as far as telling the young of the year from older fish."""

import re
from functools import lru_cache

from surveys.vocabulary import AgeClass
from surveys.words import key, spellings

OLDEST_YEARS = 40


@lru_cache(maxsize=1000)
def years_of(age: str) -> int | None:
    """None unless it is one number of years: "1++" is open, and "2.1+" has years at sea."""
    match = re.fullmatch(r"([0-9]{1,2})([.,]0+| ?\+)?", age.strip())
    return int(match[1]) if match and int(match[1]) <= OLDEST_YEARS else None


@lru_cache(maxsize=1000)
def is_young(age: str) -> bool | None:
    """None if the age cannot be read, or spans both, as "0+ to 1+" does."""
    if key(age) in ("adult", "smolt"):
        return False
    if (word := spellings(AgeClass).get(key(age))) and not re.search(r"\d\W+\d", age):
        return {AgeClass.FRY.value: True, AgeClass.OLDER.value: False}.get(word)
    # 2.1+ is two winters in the river and one at sea.
    match = re.fullmatch(r"(>=?|≥)? ?(\d{1,2})(\.[\d+]*|\++)?", age.strip())
    if not match or int(match[2]) > OLDEST_YEARS:
        return None
    if int(match[2]):
        return False
    return True if not match[1] and not re.search(r"[1-9]|\+\+", age) else None
