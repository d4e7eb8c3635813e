"""Reading a span of dates as people write one. A failure is a ValueError with a sentence."""

import calendar
import datetime
import re
from typing import NamedTuple

from fisheries_site.display import day
from surveys.dates import parse_date
from surveys.limits import EARLIEST_DATE
from surveys.words import quoted

LAST_YEAR = 2200


class Period(NamedTuple):
    first: datetime.date
    last: datetime.date

    def __str__(self) -> str:
        """In a form that `parse_period` reads."""
        first, last = self
        if first.day > 1 or (last + datetime.timedelta(1)).day > 1:
            ends = day(first), day(last)
        else:
            form = "%Y" if (first.month, last.month) == (1, 12) else "%b %Y"
            ends = f"{first:{form}}", f"{last:{form}}"
        return " to ".join(dict.fromkeys(ends))


def _span(text: str) -> Period:
    if re.fullmatch("[0-9]{4}", text):
        return Period(parse_date(f"1 Jan {text}"), parse_date(f"31 Dec {text}"))
    if re.fullmatch(r"[A-Za-z]{3,}\.? [0-9]{4}", text):
        first = parse_date(f"1 {text}")
        return Period(first, first.replace(day=calendar.monthrange(first.year, first.month)[1]))
    return Period(parse_date(text), parse_date(text))


def parse_period(text: str) -> Period:
    """2024, 2016 to 2024, Jun to Sep 2024, or two dates."""
    ends = re.split(
        r" to |\s*–\s*| - |(?<=^[0-9]{4})-(?=[0-9]{4}$)", " ".join(text.split()), maxsplit=1
    )
    if ends[0].isalpha():
        ends[0] += f" {ends[-1][-4:]}"
    try:
        period = Period(_span(ends[0]).first, _span(ends[-1]).last)
    except ValueError:
        raise ValueError(
            f"{quoted(text)} is not a period such as 2024, 2016 to 2024, or Jun to Sep 2024."
        ) from None
    if not EARLIEST_DATE <= period.first <= period.last or period.last.year > LAST_YEAR:
        raise ValueError(
            f"A period must run forwards, between {EARLIEST_DATE.year} and {LAST_YEAR}."
        )
    return period
