"""Text that a spreadsheet would run as a formula, or an import take for a blank or a fault."""

import re

BLANKS = frozenset({"", "na", "n/a", "null", "-", "–", "—"})
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
SPREADSHEET_ERROR = re.compile(
    r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|N/A|#+|formula .*)|Err:\d+"
)
DITTOS = frozenset({'"', "”", "〃", "ditto", "as above"})


def is_no_value(text: str) -> bool:
    return bool(SPREADSHEET_ERROR.fullmatch(text)) or text.lower() in DITTOS


def _is_special(text: str) -> bool:
    bare = text.lstrip("'")
    return (
        bare.startswith(FORMULA_STARTS)
        or (bare != "" and bare.lower() in BLANKS)
        or is_no_value(bare)
    )


def escape(text: str) -> str:
    return f"'{text}" if _is_special(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _is_special(text) else text
