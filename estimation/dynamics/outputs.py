"""A finished fit's tables as rows, the same for files, downloads and the API."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from estimation.dynamics.observations import Fish
from estimation.tables import Row, table_of

TABLES = {
    "years": "Recruitment, survival, stock and abundance in each year",
    "trends": "The trends behind the answer",
    "ages": "Numbers and lengths by year and age",
    "cohorts": "Year class strengths",
    "stock_recruitment": "Stock and recruitment",
    "stock_curve": "The stock-recruitment curve",
    "efficiency": "Sampling efficiency",
    "lengths": "Observed and predicted lengths",
    "readings": "Scale readings and estimated ages, by length",
    "reading_matrix": "The chances of each reading",
    "covariates": "The effects of covariates",
    "fish": "Every fish’s probabilities of age",
    "misreadings": "Likely misreadings",
    "checks": "The checks",
}


def _fish_rows(fish: list[Fish], ages: list[list[Any]], source: str) -> Iterator[Row]:
    """`ages` pairs each kind of fish with its probabilities."""
    known = {tuple(likeness): chances for likeness, chances in ages}
    for one in fish:
        chances = known[one.likeness]
        read = None if one.scale_age is None else chances[min(one.scale_age, len(chances) - 1)]
        yield {
            source: one.source,
            **{
                name: getattr(one, name) for name in ("year", "length_mm", "length_to_mm", "number")
            },
            "scale_age": one.scale_age,
            "likeliest_age": chances.index(max(chances)),
            "chance_misread": None if read is None else round(1 - read, 4),
            **{f"p_age_{age}": chance for age, chance in enumerate(chances)},
        }


def rows_of(name: str, result: Any, fish: Callable[[], list[Fish]], source: str) -> Iterable[Row]:
    """From anything with a fit's `tables` and `ages`."""
    if name not in ("fish", "misreadings"):
        return table_of(result.tables, name)
    rows = _fish_rows(fish(), result.ages, source)
    if name == "fish":
        return rows
    doubted = (row for row in rows if (row["chance_misread"] or 0) > 0.5)
    return sorted(doubted, key=lambda row: -row["chance_misread"])
