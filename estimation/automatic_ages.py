"""Splitting an imported catch into 0+ and >0+ where no officer has set the break."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from estimation.methods.ages import clear_break
from estimation.models import AgeSplit
from surveys.checks.fish import LONGEST_FRY_MM
from surveys.records import CatchRecord, FishRecord
from surveys.vocabulary import AgeClass

# Our assumptions.
WIDEST_BAND_MM = 20  # a wider one shows no shape, and cannot be shared across a break
FRY_MONTHS = range(6, 13)  # before June, the smallest fish caught may be last year's
MOST_IN_DOUBT = 0.1
LEAST_AGED = 3  # to speak for fish of their size
IMPOSSIBLE_FRY_MM, IMPOSSIBLE_OLDER_MM = 200, 45
LIKE_SIZE = 1.15


@dataclass(frozen=True)
class Ageing:
    """Recorded ages hold, and the break places any other fish that was measured."""

    basis: AgeSplit
    break_mm: int | None = None
    doubt: str = ""  # why it is unclear

    def places(self, fish: FishRecord) -> bool:
        if fish.is_young is not None:
            return True
        if not fish.length_mm or not self.break_mm:
            return False
        return _is_narrow(fish) or not fish.length_mm < self.break_mm <= (fish.length_to_mm or 0)


def _is_narrow(fish: FishRecord) -> bool:
    return (fish.length_to_mm or 0) - (fish.length_mm or 0) <= WIDEST_BAND_MM


def _count(fish: Sequence[FishRecord]) -> int:
    return sum(row.count for row in fish)


def _unclear(doubt: str) -> Ageing:
    return Ageing(AgeSplit.UNCLEAR, doubt=doubt)


def age_automatically(catch: CatchRecord, date: datetime.date | None) -> Ageing | None:
    """None if the catch needs no split, or has no imported lengths or ages to split it by."""
    wild = [fish for fish in catch.fish if fish.is_wild_juvenile]
    if (
        catch.group.age_class != AgeClass.ALL
        or catch.age_break_mm is not None
        or catch.has_marks
        or not any(fish.source and (fish.length_mm or fish.is_young is not None) for fish in wild)
    ):
        return None
    aged = [fish for fish in wild if fish.is_young is not None]
    measured = [fish for fish in wild if fish.length_mm]
    ageing = _by_ages(aged, measured, date) if aged else _by_lengths(measured, date)
    caught = sum(catch.fished_counts) - _count(catch.fish) + _count(wild)
    doubt = "" if ageing.doubt else _why_not_shared(ageing, wild, caught)
    return _unclear(doubt) if doubt else ageing


def _why_not_shared(ageing: Ageing, wild: list[FishRecord], caught: int) -> str:
    """The fish that were not placed follow those that were, which must look like a fair sample."""
    placed = list(filter(ageing.places, wild))
    rest = caught - _count(placed)
    sides = {
        f.middle_mm < (ageing.break_mm or 0) if f.is_young is None else f.is_young for f in placed
    }
    if rest > caught / 2:
        return f"only {caught - rest:,} of the {caught:,} fish have a usable length or age"
    if rest and len(sides) == 1:
        return f"the {rest:,} with no usable length or age could be of the other age class"
    if _count([fish for fish in wild if not ageing.places(fish)]) > MOST_IN_DOUBT * caught:
        return "fish counted in bulk are often of one size, and nothing says which"
    return ""


def _histogram_break(measured: list[FishRecord]) -> int | None:
    narrow = list(filter(_is_narrow, measured))
    if not narrow:
        return None
    return clear_break([fish.middle_mm for fish in narrow], [fish.count for fish in narrow])


def _by_lengths(measured: list[FishRecord], date: datetime.date | None) -> Ageing:
    if min(fish.length_mm or 0 for fish in measured) > LONGEST_FRY_MM:
        return Ageing(AgeSplit.LENGTHS, LONGEST_FRY_MM + 1)
    if date is None or date.month not in FRY_MONTHS:
        return _unclear("before June, the smallest fish may be last year’s")
    if break_mm := _histogram_break(measured):
        return Ageing(AgeSplit.LENGTHS, break_mm)
    return _unclear("the lengths show no clear break")


def _by_ages(
    aged: list[FishRecord], measured: list[FishRecord], date: datetime.date | None
) -> Ageing:
    young, older = ([f for f in measured if f.is_young is side] for side in (True, False))
    others = [fish for fish in measured if fish.is_young is None]
    absurd = [fish for fish in young if fish.middle_mm > IMPOSSIBLE_FRY_MM]
    absurd += [fish for fish in older if fish.middle_mm < IMPOSSIBLE_OLDER_MM]
    if _count(absurd) > MOST_IN_DOUBT * _count(aged):
        return _unclear("the recorded ages do not suit the lengths")
    is_in_season = date is not None and date.month in FRY_MONTHS
    from_shape = _histogram_break(measured) if is_in_season or young else None
    if from_shape:
        wrong = [f for f in (*young, *older) if f.is_young != (f.middle_mm < from_shape)]
        if _count(wrong) <= MOST_IN_DOUBT * _count([*young, *older]):
            return Ageing(AgeSplit.AGES, from_shape if others else None)
        if not older:  # as where 0 stands for "not aged"
            return _unclear("every recorded age is 0+, but the lengths show two age classes")
    if not others:
        return Ageing(AgeSplit.AGES)
    if break_mm := _break_between(young, older, others):
        return Ageing(AgeSplit.AGES, break_mm)
    return _unclear("neither the recorded ages nor the lengths place the fish that were not aged")


def _break_between(
    young: list[FishRecord], older: list[FishRecord], others: list[FishRecord]
) -> int | None:
    """One that the aged fish leave little doubt about."""
    longest_young = max((fish.middle_mm for fish in young), default=0)
    shortest_older = min((fish.middle_mm for fish in older), default=0)
    lengths = [fish.middle_mm for fish in others]
    if young and older:
        low, high = sorted((longest_young, shortest_older))
        doubtful = [fish for fish in others if low < fish.middle_mm < high]
        is_clear = _count(doubtful) <= MOST_IN_DOUBT * _count([*young, *older, *others])
        return int((low + high) / 2) + 1 if is_clear else None
    if _count(young) >= LEAST_AGED and max(lengths) <= LIKE_SIZE * longest_young:
        return max(fish.length_to_mm or fish.length_mm or 0 for fish in others) + 1
    if min(lengths) > LONGEST_FRY_MM or (
        _count(older) >= LEAST_AGED and min(lengths) >= shortest_older / LIKE_SIZE
    ):
        return min(fish.length_mm or 0 for fish in others)
    return None
