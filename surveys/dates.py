"""Reading dates as people write them. A failure is a ValueError with a sentence."""

import datetime
import re

from surveys.words import quoted

MONTHS = (
    "january february march april may june july august september october november december"
).split()
EXCEL_EPOCH = datetime.date(1899, 12, 30)
TIME = re.compile(r"[ t]\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?( ?[ap]m)?(z| utc|[-+]\d{2}:?\d{2})?$")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
YEAR = r"(?P<year>\d{4}|\d{2})"
NUMERIC = re.compile(rf"(?P<first>\d{{1,2}})[-/. ] ?(?P<second>\d{{1,2}})[-/. ] ?{YEAR}")
UNAMBIGUOUS = [
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d{2})(?P<day>\d{2})"),
    re.compile(rf"(?P<day>\d{{1,2}})(st|nd|rd|th)?[-/ ]?(?P<month>[a-z]{{3,}})[-/ ,.]*{YEAR}"),
    re.compile(rf"(?P<month>[a-z]{{3,}})\.? (?P<day>\d{{1,2}})(st|nd|rd|th)?,? {YEAR}"),
]


def _bare(text: str) -> str:
    return TIME.sub("", WEEKDAY.sub("", text.strip().lower()))


def numeric_parts(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 4/8/11, whose order is open to doubt."""
    match = NUMERIC.fullmatch(_bare(text))
    return (int(match["first"]), int(match["second"])) if match else None


def is_day_number(text: str) -> bool:
    """Excel's count of days, from 1927 on, as it shows in a cell that has lost its format."""
    return bool(re.fullmatch(r"[1-6][0-9]{4}([.,][0-9]+)?", text))


def parse_date(text: str, *, month_first: bool = False, day_numbers: bool = False) -> datetime.date:
    """Two-digit years run from 1950 to 2049."""
    bare = _bare(text)
    if day_numbers and is_day_number(bare):
        return EXCEL_EPOCH + datetime.timedelta(int(bare[:5]))
    if match := NUMERIC.fullmatch(bare):
        day, month = match.group("second", "first") if month_first else match.group(1, 2)
    elif match := next(filter(None, (form.fullmatch(bare) for form in UNAMBIGUOUS)), None):
        day, month = match.group("day", "month")
    else:
        raise ValueError(f"{quoted(text)} is not a date such as 4 Aug 2011 or 04/08/2011.")
    year = int(match["year"])
    if len(match["year"]) == 2:
        year += 2000 if year < 50 else 1900
    named = next((n for n, name in enumerate(MONTHS, 1) if name.startswith(month)), None)
    try:
        return datetime.date(year, named or int(month), int(day))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day in the calendar.") from None
