"""A fit's answer in plain words. The thresholds are our assumptions."""

import math
from collections.abc import Sequence

from estimation.phrases import listed, odds, with_limits
from estimation.tables import Row

SURE, LIKELY, STEADY, MATTERS = 0.975, 0.95, 0.2, 0.05
LEAST_SHARE = 0.2  # of the change, for a cause to be named


def answer_of(
    trends: list[Row], years: range, full_age: int, kills: Sequence[tuple[int, float]] = ()
) -> Row:
    """A headline, and the sentences that support it."""
    stock, recruitment, survival, growth = trends
    fell = stock["chance_fell"] > 0.5

    def agrees(row: Row) -> float:
        return row["chance_lowered_stock"] if fell else 1 - row["chance_lowered_stock"]

    fish = f"fish aged {full_age} and over" if full_age else "fish"
    sentences = [
        f"From {years[0]} to {years[-1]}, the trend in {fish} was {with_limits(stock, 'change')}. "
        f"The chance that it was {'down' if fell else 'up'} is {odds(agrees(stock))}."
    ]
    is_steady = stock["change_lower"] > -STEADY and stock["change_upper"] < STEADY
    if is_steady or agrees(stock) < LIKELY:
        headline = "The stock has been steady" if is_steady else "The stock shows no clear trend"
    else:
        surely = "has" if agrees(stock) > SURE else "has probably"
        headline = f"The stock {surely} {'fallen' if fell else 'risen'}"
        ranked = sorted([recruitment, survival], key=agrees, reverse=True)
        least = LEAST_SHARE * abs(math.log1p(stock["change"]))
        causes = [
            "probably " * (agrees(row) <= SURE)
            + f"because of {'poorer' if fell else 'better'} {row['of']}"
            for row in ranked
            if agrees(row) >= LIKELY and abs(math.log1p(row["effect"])) >= least
        ]
        headline += f", {', and '.join(causes) or 'but the data do not show why'}"
    start, end = (min(survival[name], 0.99) for name in ("start", "end"))
    for row, course in (
        (
            survival,
            f"went from about {start:.0%} a year to {end:.0%}, taken as the same at every age",
        ),
        (recruitment, f"changed by {with_limits(recruitment, 'change')}"),
    ):
        lowered = row["chance_lowered_stock"]
        sentences.append(
            f"{row['of'].title()} {course}. Its effect on the stock was "
            f"{with_limits(row, 'effect')}, and the chance that it "
            f"{'lowered' if lowered > 0.5 else 'raised'} it is {odds(max(lowered, 1 - lowered))}."
        )
    shrank = growth["chance_fell"]
    if max(shrank, 1 - shrank) > SURE and abs(growth["effect"]) >= MATTERS:
        sentences.append(
            f"The fish became {'shorter' if shrank > 0.5 else 'longer'} for their age, by "
            f"{with_limits(growth, 'change')}. That changed the stock’s weight "
            f"by {with_limits(growth, 'effect')}."
        )
    else:
        sentences.append(
            f"Growth explains little: length for age changed by {with_limits(growth, 'change')}."
        )
    if kills:  # a straight line says little of one
        headline = f"The stock crashed in {listed(year for year, _ in kills)}"
        sentences[:0] = [
            f"Only about {share:.0%} of the fish survived to {year}." for year, share in kills
        ]
    return {"headline": f"{headline}.", "sentences": sentences}


def projected(rows: list[Row], is_changed: bool) -> str:
    first, last = rows[0], rows[-1]
    below = last["chance_below_last_year"]
    outlook = (
        f"The chance that it is then {'lower' if below > 0.5 else 'higher'} than in "
        f"{first['year']} is {odds(max(below, 1 - below))}."
    )
    if not is_changed:
        return f"With no change, this is how the stock could go up to {last['year']}. {outlook}"
    difference = with_limits(last, "difference")
    return f"By {last['year']}, your changes would alter the stock by {difference}. {outlook}"
