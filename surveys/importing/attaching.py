"""Putting the fish that files list into their catches."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from fisheries_site.findings import Finding
from surveys import limits
from surveys.importing.entries import FishEntry
from surveys.importing.layouts.long_sheet import first_long_gap
from surveys.importing.rows import Row
from surveys.records import CatchRecord, FishRecord, Group, SurveyRecord
from surveys.vocabulary import AgeClass, FishSource

ALL = AgeClass.ALL.value
RANKS = {source: position for position, source in enumerate(FishSource.values)}
Fault = tuple[Finding, Row | None]


def by_species(entries: Iterable[FishEntry]) -> dict[str, list[FishEntry]]:
    grouped = defaultdict(list)
    for entry in entries:
        grouped[entry.species.name].append(entry)
    return grouped


def without_repeated_files(entries: Sequence[FishEntry], faults: list[Fault]) -> list[FishEntry]:
    """Sheets of fish have no ids, so two can share a species and pass only by being the same."""
    lists: dict[tuple[str, int], dict[object, list[FishEntry]]] = defaultdict(dict)
    for entry in entries:
        sheet = entry.row and entry.row.sheet
        lists[entry.species.name, entry.record.pass_number].setdefault(sheet, []).append(entry)
    repeats = set()
    for first, *others in (by_sheet.values() for by_sheet in lists.values()):
        for other in others:
            repeats |= {entry.row for entry in other}
            if [entry[:3] for entry in other] != [entry[:3] for entry in first]:
                message = "Another file lists other fish for this species and pass. Keep one list."
                faults.append((Finding("rows_disagree", "species", message), other[0].row))
    return [entry for entry in entries if entry.row not in repeats]


def count_fish(record: SurveyRecord, entries: Sequence[FishEntry]) -> Iterator[Fault]:
    """Make catches of the fish themselves, for a survey that has no counts."""
    numbers = {entry.record.pass_number for entry in entries}
    if (gap := first_long_gap(numbers)) and max(numbers) > len(record.durations_s):
        message = f"Passes {gap} and {gap + 1} have no rows. Are the passes numbered right?"
        yield Finding("gap_in_passes", "pass", message), entries[-1].row
    passes = max([*numbers, len(record.durations_s)])
    for name, own in by_species(entries).items():
        stored = [catch for catch in record.catches if catch.group.species.name == name]
        has_ages = all(entry.age_class for entry in own)
        whole = [e.row for e in own if e.row and e.row.text("age_class") and not e.age_class]
        if whole and any(entry.age_class for entry in own):
            message = f"{name} has rows for all ages and for one, so fish could be counted twice."
            yield Finding("overlapping_ages", "age_class", message), whole[0]
        counts: dict[str, list[int]] = defaultdict(lambda: [0] * passes)
        for entry in own:
            age_class = entry.age_class if has_ages else ALL
            counts[age_class][entry.record.pass_number - 1] += max(entry.record.count, 0)
        record.catches = [catch for catch in record.catches if catch not in stored]
        for age_class, row in counts.items():
            record.catches.append(CatchRecord(Group(own[0].species, age_class), [*row]))
    record.cover_counted_passes()


def attach_fish(
    record: SurveyRecord,
    entries: Sequence[FishEntry],
    rows: dict[int, Row],
    replaces: Collection[str],
) -> Iterator[Fault]:
    """They replace their species' fish from the sources in `replaces`.

    `rows` gains the row of each fish, by the id of its record.
    """
    for name, own in by_species(entries).items():
        catches = {c.group.age_class: c for c in record.catches if c.group.species.name == name}
        for catch in catches.values():
            catch.fish = [fish for fish in catch.fish if fish.source not in replaces]
        whole = catches.get(ALL)
        for entry in own:
            fish = entry.record
            if not fish.count:
                continue
            if not (found := whole or _catch_of(entry, catches)):
                yield _homeless(entry, bool(catches)), entry.row
                break
            if entry.age_class and found.group.age_class == ALL and not fish.age_band:
                fish = fish._replace(age_band=entry.age_class)
            found.fish.append(fish)
            if entry.row:
                rows[id(fish)] = entry.row


def _catch_of(entry: FishEntry, catches: dict[str, CatchRecord]) -> CatchRecord | None:
    if entry.age_class:
        return catches.get(entry.age_class)
    if (is_young := entry.record.is_young) is not None:
        return catches.get(AgeClass.FRY if is_young else AgeClass.OLDER)
    return next(iter(catches.values())) if len(catches) == 1 else None


def _homeless(entry: FishEntry, has_other_ages: bool) -> Finding:
    if has_other_ages and not entry.age_class and entry.record.is_young is None:
        message = f"{entry.species} is counted by age class, but its fish have none. Give them one."
    else:
        group = Group(entry.species, entry.age_class or ALL)
        message = f"The survey has no catch of {group} for these fish. Add its counts."
    return Finding("no_catch_row", "species", message)


def settle_measurements(record: SurveyRecord) -> None:
    """Put NFPD's kinds in one order, whichever came first, and tally a list that is too long."""
    is_long = sum(len(catch.fish) for catch in record.catches) > limits.MAX_FISH_ROWS
    for catch in record.catches:
        if len({fish.source for fish in catch.fish}) > 1:
            catch.fish.sort(key=lambda fish: RANKS.get(fish.source, -1))
        if is_long:
            tallies: Counter[FishRecord] = Counter()
            for fish in (fish for fish in catch.fish if not fish.weight_g):
                tallies[fish._replace(count=1)] += fish.count
            weighed = [fish for fish in catch.fish if fish.weight_g]
            catch.fish = weighed + [fish._replace(count=count) for fish, count in tallies.items()]
