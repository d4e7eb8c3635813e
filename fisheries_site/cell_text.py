"""Text that a spreadsheet would run as a formula, or an import would take for a blank."""

BLANKS = frozenset({"", "na", "n/a", "#n/a", "null", "-", "–", "—"})
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _is_special(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(FORMULA_STARTS) or (bare != "" and bare.lower() in BLANKS)


def escape(text: str) -> str:
    return f"'{text}" if _is_special(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _is_special(text) else text
