"""The headings that an import's errors and warnings are grouped under."""

import re

BY_CODE = {
    "absent_rows": "Stored catches are not in the file",
    "area_disagrees": "The area disagrees with length × width",
    "blank_kept": "A blank leaves a stored value as it is",
    "changed": "A stored survey changes",
    "counted_from_the_fish": "Catches are totals of the fish listed",
    "edited_here": "Edited here, so not overwritten",
    "far_from_history": "A catch is far from the site’s history",
    "forbidden": "Outside your regions",
    "future_date": "A date is in the future",
    "gap_in_passes": "A pass is blank before one that was fished",
    "ignored_columns": "Columns were ignored",
    "likely_duplicate": "A survey may be a duplicate",
    "more_measured_than_caught": "More fish were measured than caught",
    "namesake": "A new site may be a known one",
    "new_to_river": "A species is new to the river",
    "no_catch_row": "Measured fish have no catch to belong to",
    "out_of_range": "A value is out of range",
    "placeholder_area": "An area is a placeholder",
    "repeated_group": "A species is in a survey twice",
    "review_lapses": "An approval or a return lapses",
    "rising_catches": "Catches rise from pass to pass",
    "rows_disagree": "Rows about the same site or survey disagree",
    "site_changed": "A stored site changes",
    "stray_row": "A row that cannot be read may belong to the survey",
    "unclear_age_split": "0+ and >0+ could not be told apart",
    "uneven_passes": "A species has fewer passes than its survey",
    "unit_slip": "A unit may be wrong",
}
BY_WORDS = {
    "is not a known species": "A species is not known",
    "is not a number": "A value is not a number",
    "is not a whole number": "A count is not a whole number",
    "is not a date": "A date cannot be read",
    "is not a day in": "A date cannot be read",
    "is not one of": "A word is not one that the column takes",
    "cannot be blank": "A value is missing",
}


def cause_of(code: str, message: str) -> str:
    """With no code, it is the message's first sentence without its particulars."""
    if code:
        return BY_CODE.get(code) or code.replace("_", " ").capitalize()
    general = re.sub(r"“[^”]*”", "a value", message)
    known = next((title for words, title in BY_WORDS.items() if words in general), None)
    sentence = re.split(r"[.:?](?: |$)", general, maxsplit=1)[0]
    return known or sentence[:1].upper() + sentence[1:]
