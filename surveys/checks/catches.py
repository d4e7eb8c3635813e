from collections import defaultdict
from collections.abc import Iterator, Sequence

from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys.checks.fish import check_fish
from surveys.checks.marks import check_efforts, check_marks
from surveys.checks.values import check_text
from surveys.records import CatchRecord, Group, SurveyRecord, without_trailing_blanks
from surveys.vocabulary import AgeClass, Strategy

LEAST_RISING_CATCH = 5


def check_counts(counts: Sequence[int | None], field: str) -> Iterator[Finding]:
    """One row of catches, pass by pass."""
    for index, count in enumerate(without_trailing_blanks(counts)):
        if count is None:
            message = (
                f"Pass {index + 1} is blank, but a later pass has a catch. "
                "Enter 0 if it caught nothing."
            )
            yield Finding("gap_in_passes", f"{field}[{index}]", message)
        elif count not in limits.COUNT:
            message = f"A catch must be {limits.COUNT}, not {count}."
            yield Finding("out_of_range", f"{field}[{index}]", message)


def check_catches(record: SurveyRecord) -> Iterator[Finding]:
    yield from _check_passes(record)
    yield from check_efforts(record)
    for field, rows in (("catches", record.catches), ("targeted", record.targets)):
        if len(rows) > limits.MAX_CATCH_ROWS:
            message = f"A survey can have at most {limits.MAX_CATCH_ROWS} species and age classes."
            yield Finding("too_many_rows", field, message)
    if sum(len(catch.fish) for catch in record.catches) > limits.MAX_FISH_ROWS:
        message = f"A survey can list at most {limits.MAX_FISH_ROWS:,} fish. Tally them in bands."
        yield Finding("too_many_fish", "catches", message)
        return
    ages_seen: dict[str, set[str]] = defaultdict(set)
    for index, catch in enumerate(record.catches):
        other_ages = ages_seen[catch.group.species.name]
        yield from _check_group(catch.group, other_ages, f"catches[{index}]")
        findings = list(_check_row(catch, len(record.durations_s), f"catches[{index}]"))
        yield from findings
        if not any(finding.is_error for finding in findings):
            yield from check_marks(record, index)
            yield from check_fish(catch, f"catches[{index}]")
            if record.survey.strategy in ("", Strategy.DEPLETION):
                yield from _check_fall(catch, f"catches[{index}].counts[0]")
        other_ages.add(catch.group.age_class)


def _check_fall(catch: CatchRecord, field: str) -> Iterator[Finding]:
    counts = catch.fished_counts
    trend = sum((2 * index - len(counts) + 1) * count for index, count in enumerate(counts))
    # A handful of fish often rises by chance.
    if trend > 0 and sum(counts) >= LEAST_RISING_CATCH:
        message = (
            f"The catches of {catch.group} rise: {', '.join(map(str, counts))}. Are the passes in "
            "the right order?"
        )
        yield warning("rising_catches", field, message)


def _check_passes(record: SurveyRecord) -> Iterator[Finding]:
    passes = len(record.durations_s)
    if passes > limits.MAX_PASSES:
        yield Finding("too_many_passes", "passes", f"The limit is {limits.MAX_PASSES} passes.")
    elif not passes and not record.catches:
        message = "Enter a catch. If nothing was caught, say how many passes were fished."
        yield Finding("no_passes", "passes", message)
    elif not (record.catches or record.targets or record.survey.all_species_recorded):
        message = (
            "Nothing was caught, but the survey does not say which fish it looked for, so it has "
            "no grade and dashboards leave it out. Name them to record that none were found."
        )
        yield warning("nothing_targeted", "targeted", message)
    elif passes > 1 and record.survey.strategy == Strategy.SINGLE:
        message = f"The strategy is single catch, but {passes} passes were fished."
        yield warning("strategy_disagrees", "strategy", message)
    for index, duration_s in enumerate(record.durations_s):
        if duration_s is not None and duration_s not in limits.DURATION_S:
            message = "A pass must last from one second to one week."
            yield Finding("out_of_range", f"passes[{index}].duration_s", message)


def _check_group(group: Group, other_ages: set[str], path: str) -> Iterator[Finding]:
    if group.age_class in other_ages:
        message = f"{group} is in this survey twice. Keep one row, with the whole catch."
        yield Finding("repeated_group", f"{path}.species", message)
    elif other_ages and AgeClass.ALL in {group.age_class, *other_ages}:
        message = (
            f"{group.species} has a row for all ages and a row for one age class, so some fish "
            "could be counted twice. Keep one or the other."
        )
        yield Finding("overlapping_ages", f"{path}.age_class", message)


def _check_row(catch: CatchRecord, passes: int, path: str) -> Iterator[Finding]:
    errors = list(check_counts(catch.counts, f"{path}.counts"))
    errors += check_text(f"{path}.abundance_band", catch.abundance_band, 50)
    yield from errors
    counts, after_last = catch.fished_counts, f"{path}.counts[{len(catch.counts)}]"
    if errors or (catch.abundance_band and not counts):
        return
    if not counts:
        message = f"{catch.group} has no catch. Enter 0 if none were caught, or leave the row out."
        yield Finding("no_counts", after_last, message)
    elif len(counts) > passes:
        message = f"{catch.group} has {len(counts)} catches, but the survey has {passes} passes."
        yield Finding("unfished_pass", "passes", message)
    elif len(counts) < passes:
        message = (
            f"Pass {len(counts) + 1} is blank for {catch.group}, so it is read as not fished for "
            "them. Enter 0 if it caught none."
        )
        yield warning("uneven_passes", after_last, message)
