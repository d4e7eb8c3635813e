"""Reading a recorded age, as far as telling the young of the year from older fish."""

import re
from functools import lru_cache

from surveys.vocabulary import AgeClass
from surveys.words import key, spellings

OLDEST_YEARS = 40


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
