"""From a catch as recorded to the wild 0+ and >0+ fish that are estimated and graded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from estimation.automatic_ages import Ageing
from estimation.methods.ages import suggest_break
from estimation.models import AgeSplit
from surveys.records import CatchRecord, FishRecord, Group
from surveys.vocabulary import AgeClass


@dataclass(frozen=True)
class Part:
    catch: CatchRecord
    note: str = ""
    cautions: list[str] = field(default_factory=list)
    age_split: str = ""


def suggested_break(catch: CatchRecord) -> int | None:
    measured = [fish for fish in catch.fish if fish.length_mm and fish.is_wild_juvenile]
    if catch.group.age_class != AgeClass.ALL or catch.has_marks or not measured:
        return None
    return suggest_break([fish.middle_mm for fish in measured], [fish.count for fish in measured])


def parts_of(catch: CatchRecord, ageing: Ageing | None = None) -> list[Part]:
    """A count with no ages has no grade to protect, so it keeps all its fish."""
    if ageing and ageing.doubt:
        caution = f"It was not split into 0+ and >0+, because {ageing.doubt}."
        return [Part(catch, cautions=[caution], age_split=ageing.basis)]
    if catch.group.age_class == AgeClass.ALL and catch.age_break_mm is None and not ageing:
        return [Part(catch)]
    others = _by_pass(catch, (fish for fish in catch.fish if not fish.is_wild_juvenile))
    wild = replace(
        catch,
        counts=[count - other for count, other in zip(catch.fished_counts, others, strict=True)],
        fish=[fish for fish in catch.fish if fish.is_wild_juvenile],
    )
    note = f"Smolts, migrant adults and stocked fish ({sum(others):,}) are left out." * any(others)
    if ageing:
        return _split_automatically(wild, ageing, note)
    if (break_mm := catch.age_break_mm) is None:
        return [Part(wild, note)]
    sides = [side for fish in wild.fish if fish.length_mm for side in _sides(fish, break_mm)]
    note = f"Fish under {break_mm} mm are 0+, and the rest >0+. {note}"
    return _split(wild, sides, note, AgeSplit.OFFICER)


def _split_automatically(catch: CatchRecord, ageing: Ageing, note: str) -> list[Part]:
    sides: list[tuple[bool, FishRecord]] = []
    for fish in filter(ageing.places, catch.fish):
        is_young = fish.is_young
        sides += _sides(fish, ageing.break_mm or 0) if is_young is None else [(is_young, fish)]
    rule = f"fish under {ageing.break_mm} mm are 0+, and the rest >0+"
    if ageing.basis == AgeSplit.LENGTHS:
        how = f"by length: {rule}"
    else:
        how = "by recorded ages" + f". Of those not aged, {rule}" * bool(ageing.break_mm)
    return _split(catch, sides, f"Split automatically {how}. {note}", ageing.basis)


def _by_pass(catch: CatchRecord, fish: Iterable[FishRecord]) -> list[int]:
    counts = [0] * len(catch.counts)
    for row in fish:
        counts[row.pass_number - 1] += row.count
    return counts


def _share(whole: int, part: int, of: int) -> int:
    """To the nearest fish, with a half going to 0+."""
    return (2 * whole * part + of) // (2 * of)


def _is_enough(measured: int, caught: int) -> bool:
    """Whether a pass's own measured fish can stand for the rest of it. Our assumption."""
    return measured > 0 and measured >= min(10, caught / 2)


def _sides(fish: FishRecord, break_mm: int) -> Iterator[tuple[bool, FishRecord]]:
    """Whether each share is 0+. A band across the break is shared by its millimetres."""
    first, last = fish.length_mm or 0, fish.length_to_mm or fish.length_mm or 0
    if not first < break_mm <= last:
        yield first < break_mm, fish
        return
    young = _share(fish.count, break_mm - first, last - first + 1)
    yield True, fish._replace(count=young, length_to_mm=break_mm - 1, weight_g=None)
    yield False, fish._replace(count=fish.count - young, length_mm=break_mm, weight_g=None)


def _split(
    catch: CatchRecord, sides: list[tuple[bool, FishRecord]], note: str, basis: AgeSplit
) -> list[Part]:
    """Unmeasured fish follow the measured ones of their pass, or else of the whole survey."""
    young, older = (
        [f for is_young, f in sides if is_young == wanted and f.count] for wanted in (True, False)
    )
    under, measured = _by_pass(catch, young), _by_pass(catch, young + older)
    overall = sum(under), sum(measured)
    fry = [
        small + _share(caught - known, *((small, known) if _is_enough(known, caught) else overall))
        for caught, small, known in zip(catch.fished_counts, under, measured, strict=True)
    ]
    rest = [caught - count for caught, count in zip(catch.fished_counts, fry, strict=True)]

    total, cautions, note = sum(catch.fished_counts), [], note.strip()
    if unmeasured := total - sum(measured):
        note += f" The {unmeasured:,} not measured are shared out as the measured ones fell."
    if unmeasured > total / 2:
        cautions = [
            "Most fish were not measured, and the limits leave out the doubt in their ages."
        ]
    elif unmeasured > total / 5 and basis != AgeSplit.OFFICER:
        cautions = ["If the fish that were not measured were mostly fry, the split is wrong."]
    return [
        Part(
            CatchRecord(Group(catch.group.species, age), [*counts], fish=fish),
            note,
            cautions,
            basis,
        )
        for age, counts, fish in (
            (AgeClass.FRY.value, fry, young),
            (AgeClass.OLDER.value, rest, older),
        )
    ]
