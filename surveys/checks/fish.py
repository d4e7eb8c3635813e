"""Checks of the fish that were measured, weighed or tallied."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache

from fisheries_site.display import number
from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys.checks.values import check_text
from surveys.records import CatchRecord, FishRecord, at
from surveys.vocabulary import AgeClass

SCALE_AGE = re.compile(r"[0-9][0-9.+]{0,9}")
LISTED = 8

# These are our assumptions, set generously to catch slips of the keyboard. They are not records.
SHORTEST_MM, LONGEST_FRY_MM, LONGEST_MM = 15, 160, 1_500
LONGEST_MM_BY_NAME = {
    **dict.fromkeys(["Gasterosteus", "Pungitius", "Pomatoschistus", "Rhodeus"], 110),
    **dict.fromkeys(["Phoxinus", "Cobitis", "Leucaspius", "Pseudorasbora"], 140),
    **dict.fromkeys(["Cottus", "Barbatula", "Lampetra planeri"], 200),
    **dict.fromkeys(["Alburnus", "Gobio", "Gymnocephalus", "Lepomis"], 250),
    **dict.fromkeys(["Leuciscus leuciscus", "Osmerus"], 350),
    **dict.fromkeys(
        ["Rutilus", "Scardinius", "Carassius", "Perca", "Thymallus", "Platichthys"], 600
    ),
    **dict.fromkeys(["Leuciscus", "Abramis", "Tinca", "Alosa", "Lampetra", "Salvelinus"], 800),
    **dict.fromkeys(["Salmo trutta", "Oncorhynchus", "Barbus", "Sander"], 1_100),
    "Silurus": 2_500,
}
# Fulton's condition factor, 100 × grams ÷ centimetres³.
CONDITION, SLENDER_CONDITION = limits.Range(0.35, 4), limits.Range(0.04, 1.6)
SLENDER = ("Anguilla", "Lampetra", "Petromyzon", "Cobitis", "Barbatula", "Esox")


def check_fish(catch: CatchRecord, path: str) -> Iterator[Finding]:
    """One row, whose counts have passed their own checks."""
    if not catch.has_details:
        return
    errors = [
        finding
        for index, fish in enumerate(catch.fish)
        if not _is_sound(fish)
        for finding in check_one_fish(fish, f"{path}.fish[{index}]")
    ]
    yield from errors[:50]
    if not errors:
        yield from _check_totals(catch, path)
        yield from _check_break(catch, f"{path}.age_break_mm")
        yield from _doubts(catch, f"{path}.fish")
        yield from _unused_clues(catch, f"{path}.fish")


@lru_cache(maxsize=100_000)
def _is_sound(fish: FishRecord) -> bool:
    return not any(check_one_fish(fish, ""))


def check_one_fish(fish: FishRecord, path: str) -> Iterator[Finding]:
    for name, span in limits.FISH.items():
        if (value := getattr(fish, name)) is not None and value not in span:
            label = name.replace("_to_", "_").replace("_mm", " in mm").replace("_g", " in grams")
            yield Finding(
                "out_of_range", f"{path}.{name}", f"The {label.replace('_', ' ')} must be {span}."
            )
    if fish.length_to_mm is not None and not 0 < (fish.length_mm or 0) <= fish.length_to_mm:
        message = "A band needs its shortest length, then its longest."
        yield Finding("bad_band", f"{path}.length_to_mm", message)
    if fish.scale_age and not SCALE_AGE.fullmatch(fish.scale_age):
        message = "A scale reading has up to ten digits, points and plus signs, such as 2+."
        yield Finding("bad_scale_age", f"{path}.scale_age", message)
    yield from check_text(f"{path}.notes", fish.notes, 200)
    yield from check_text(f"{path}.age_band", fish.age_band, 50)


def _check_totals(catch: CatchRecord, path: str) -> Iterator[Finding]:
    listed, totals = Counter[int](), defaultdict[int, int](int)
    for fish in catch.fish:
        totals[fish.pass_number] += fish.count
    is_over = any(total > (at(catch.counts, n - 1) or 0) for n, total in totals.items())
    for index, fish in enumerate(catch.fish if is_over else ()):
        caught = at(catch.counts, fish.pass_number - 1) or 0
        listed[fish.pass_number] += fish.count
        if listed[fish.pass_number] > caught >= listed[fish.pass_number] - fish.count:
            total = totals[fish.pass_number]
            message = (
                f"Pass {fish.pass_number} lists {total:,} {catch.group}, but caught {caught:,}."
            )
            yield Finding("more_measured_than_caught", f"{path}.fish[{index}]", message)
    caught = sum(catch.fished_counts)
    if catch.mortalities is not None and not 0 <= catch.mortalities <= caught:
        message = f"The number that died must be from 0 to the {caught:,} caught."
        yield Finding("out_of_range", f"{path}.mortalities", message)
    if catch.has_marks and not all(fish.is_wild_juvenile for fish in catch.fish):
        message = "Leave smolts, migrant adults and stocked fish out of a row with marks."
        yield Finding("marks_mixed", f"{path}.fish", message)


def _check_break(catch: CatchRecord, field: str) -> Iterator[Finding]:
    if catch.age_break_mm is None:
        return
    if catch.age_break_mm not in limits.FISH["length_mm"]:
        yield Finding("out_of_range", field, f"The break must be {limits.FISH['length_mm']} mm.")
    elif catch.group.age_class != AgeClass.ALL:
        yield Finding(
            "break_unused", field, "This row has an age class already, so clear the break."
        )
    elif catch.has_marks:
        yield Finding(
            "break_unused", field, "Marks cannot be split by length. Use a row for each age."
        )
    elif not any(fish.length_mm and fish.is_wild_juvenile for fish in catch.fish):
        yield Finding("break_unused", field, "A break needs the lengths of some wild fish.")
    elif not 30 <= catch.age_break_mm <= LONGEST_FRY_MM:
        message = (
            f"{catch.group} under {catch.age_break_mm:,} mm are taken to be 0+, which is unusual."
        )
        yield warning("implausible_break", field, message)


@lru_cache(maxsize=1_000)
def _longest_mm(latin: str) -> int:
    return next(
        (mm for name, mm in LONGEST_MM_BY_NAME.items() if latin.startswith(name)), LONGEST_MM
    )


def _doubts(catch: CatchRecord, field: str) -> Iterator[Finding]:
    latin = catch.group.species.latin_name
    longest = _longest_mm(latin)
    if catch.group.age_class == AgeClass.FRY:
        longest = min(longest, LONGEST_FRY_MM)
    lengths = {fish.length_mm for fish in catch.fish} | {fish.length_to_mm for fish in catch.fish}
    unlikely = sorted(mm for mm in lengths if mm and not SHORTEST_MM <= mm <= longest)
    if odd := [f"{mm:,} mm" for mm in unlikely]:
        message = f"Unlikely lengths for {catch.group}: {_listed(odd)}."
        yield warning("implausible_length", field, message)

    condition = SLENDER_CONDITION if latin.startswith(SLENDER) else CONDITION
    odd = []
    for fish in catch.fish:
        if fish.weight_g and fish.length_mm:
            # Half a gram either way allows for a field balance.
            each, slack = fish.weight_g / fish.count, 0.5 / fish.count
            least = condition.low * fish.length_mm**3 / 1e5 - slack
            most = condition.high * (fish.length_to_mm or fish.length_mm) ** 3 / 1e5 + slack
            if not least <= each <= most:
                odd.append(f"{number(each, 1)} g at {fish.length_mm:,} mm")
    if odd:
        message = f"Unlikely weights for {catch.group}: {_listed(odd)}."
        yield warning("implausible_weight", field, message)


def _unused_clues(catch: CatchRecord, field: str) -> Iterator[Finding]:
    wild = [f for f in catch.fish if (f.notes or not f.length_mm) and f.is_wild_juvenile]
    if notes := [f"“{fish.notes}”" for fish in wild if re.search("(?i)smolt|stocked", fish.notes)]:
        message = (
            f"These {catch.group} count as wild residents, though their notes say "
            f"{_listed(notes)}. To leave one out of the grade, put “smolt” or “stocked” first."
        )
        yield warning("stage_in_notes", field, message)
    bulk = [
        f"{fish.count:,} weighing {number(fish.weight_g)} g"
        for fish in wild
        if fish.weight_g and not fish.length_mm
    ]
    if bulk and catch.age_break_mm:
        message = (
            f"A weight cannot place {catch.group} either side of the break ({_listed(bulk)}), so "
            "they are shared out like the measured fish. Give their lengths, such as 55-65 x44."
        )
        yield warning("bulk_unsplit", field, message)


def _listed(items: list[str]) -> str:
    return ", ".join(items[:LISTED]) + f" and {len(items) - LISTED:,} more" * (len(items) > LISTED)
