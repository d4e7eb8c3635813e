"""The records that a dashboard's filters select, with each site counted once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from classification import histories
from classification.histories import GRADE, NONE, REASON_CODES, Records, Wholes, as_bytes
from classification.history_cache import Histories
from classification.models import GRADES, RELATIVE_GRADES, Scheme
from classification.subjects import Subject
from fisheries_site.accounts.models import Region
from surveys.models import Reach, River, Site
from surveys.vocabulary import State

Place = Region | River | Reach | Site
OF_ANY_FISH = ("surveys_to_date", "surveys", "_without_fish")
SURE = 0.7  # our assumption: a grade that is less probable than this is doubtful


def years_of(records: Records) -> Wholes:
    return records["day"].astype(np.int64) // 10_000


def years_surveyed(stored: Histories) -> list[int]:
    return np.flatnonzero(np.bincount(years_of(stored[histories.SURVEYS]))).tolist()


def site_years(records: Records) -> Wholes:
    return records["site"].astype(np.int64) * 10_000 + years_of(records)


def is_last(keys: NDArray[Any]) -> NDArray[np.bool_]:
    """Of each run of equal keys."""
    return np.append(keys[1:] != keys[:-1], True)[: len(keys)]


def latest(records: Records) -> Records:
    return records.compress(is_last(records["site"]))


def confidence(records: Records) -> NDArray[np.float32]:
    """The probability of the grade given, or 0."""
    return records["p"].max(axis=1, initial=0)


def take_away_grades(records: Records, which: Any, reason: str) -> None:
    for name, value in {
        "grade": NONE,
        "minimum": NONE,
        "p": 0,
        "reason": REASON_CODES[reason],
    }.items():
        records[name][which] = value


def _blanks(count: int, reason: str) -> Records:
    blank = np.zeros(1, GRADE)
    take_away_grades(blank, slice(None), reason)
    for name in histories.FIGURES:
        blank[name] = np.nan
    return blank.repeat(count)


def _unrecorded(surveys: Records) -> Records:
    records = _blanks(len(surveys), "no_record")
    for name in histories.SURVEY.names or ():
        records[name] = surveys[name]
    return records


def _overlay(
    records: Records, keys: NDArray[Any], others: Records, their_keys: NDArray[Any]
) -> Records:
    """Put others in the place of the records with their keys."""
    if len(keys):
        at = keys.searchsorted(their_keys).clip(max=len(keys) - 1)
        # A site can be stored or moved between one query and the next.
        is_there = keys[at] == their_keys
        as_bytes(records).put(at[is_there], as_bytes(others.compress(is_there)))
    return records


@dataclass
class Scope:
    place: Place | None  # none for all the user's regions
    stored: Histories  # shared with those that `but` makes
    subject: Subject
    subjects: dict[str, Subject]
    simulated: bool
    first_year: int | None = None
    last_year: int | None = None
    method: str = ""
    approved_only: bool = False
    relative: bool = False

    def but(self, **changes: Any) -> "Scope":
        """The same sites, with other fish or years."""
        other = replace(self, **changes)
        if changes.keys() == {"subject"}:
            vars(other).update({name: getattr(self, name) for name in OF_ANY_FISH})
        return other

    @property
    def sites(self) -> QuerySet[Site]:
        return self.stored.sites

    @property
    def letters(self) -> str:
        return RELATIVE_GRADES if self.relative else GRADES

    @property
    def scheme(self) -> Scheme | None:
        return None if self.relative else self.subject.scheme

    @property
    def name(self) -> str:
        return str(self.place or "All your regions")

    @property
    def period(self) -> str:
        """As it reads after "surveys"."""
        first, last = self.first_year, self.last_year
        if first and last:
            return f"in {first}" if first == last else f"from {first} to {last}"
        return f"since {first}" if first else f"up to {last}" if last else ""

    def counted(self, subject: str) -> Records:
        """Those that pass the filters, and any from before the period."""
        records, states = self.stored[subject], histories.STATES
        if self.approved_only:
            wanted = records["state"] == states.index(State.APPROVED)
        else:
            wanted = records["state"] != states.index(State.RETURNED)
        if self.method:
            wanted &= records["method"] == histories.METHODS.index(self.method)
        if self.last_year:
            wanted &= years_of(records) <= self.last_year
        return records.compress(wanted)

    def in_period(self, records: Records) -> Records:
        return (
            records.compress(years_of(records) >= self.first_year) if self.first_year else records
        )

    @property
    def site_links(self) -> Wholes:
        """Each site's id, region and river, which is 0 if it has none."""
        return self.stored.links[:, :3]

    @cached_property
    def surveys_to_date(self) -> Records:
        return self.counted(histories.SURVEYS)

    @cached_property
    def surveys(self) -> Records:
        return self.in_period(self.surveys_to_date)

    def count_in(self, state: State) -> int:
        """Whatever the filters."""
        states = self.stored[histories.SURVEYS]["state"]
        return int((states == histories.STATES.index(state)).sum())

    @property
    def returned(self) -> int:
        return self.count_in(State.RETURNED)

    @cached_property
    def visits_to_date(self) -> Records:
        """The results for the chosen fish."""
        records = self.counted(self.subject.code)
        if self.relative:
            chances = records["relative"]
            unfit = [REASON_CODES[why] for why in ("not_estimable", "no_area", "no_age_split")]
            take_away_grades(records, ~np.isin(records["reason"], unfit), "no_habitat_model")
            related = chances.any(axis=1)
            records["p"][:, : len(RELATIVE_GRADES)] = chances
            records["grade"][related], records["reason"][related] = (
                chances[related].argmax(axis=1),
                0,
            )
        else:
            take_away_grades(
                records, ~np.isin(records["basis"], [0, self.subject.basis]), "regrading"
            )
        return records

    @cached_property
    def yearly_to_date(self) -> Records:
        """A site's last graded visit of each year, or else its last "or better", or its last."""
        visits = self.visits_to_date
        keys = site_years(visits)
        worth = 2 * (visits["grade"] > NONE) + (visits["minimum"] > NONE)
        order = np.argsort(4 * keys + worth, kind="stable")
        return visits.take(order[is_last(keys)])

    @cached_property
    def yearly(self) -> Records:
        """A record for every site and year with a survey."""
        keys, visits = site_years(self.surveys), self.in_period(self.yearly_to_date)
        blanks = _unrecorded(self.surveys.compress(is_last(keys)))
        return _overlay(blanks, site_years(blanks), visits, site_years(visits))

    @cached_property
    def by_survey(self) -> Records:
        """A record for every survey, newest first."""
        blanks, visits = _unrecorded(np.sort(self.surveys, order="survey")), self.visits_to_date
        records = _overlay(blanks, blanks["survey"], visits, visits["survey"])
        return records.take(np.argsort(records["day"], kind="stable")[::-1])

    @cached_property
    def _without_fish(self) -> Records:
        records, surveyed = _blanks(len(self.site_links), "not_surveyed"), latest(self.surveys)
        records["site"] = ids = self.site_links[:, 0]
        return _overlay(records, ids, _unrecorded(surveyed), surveyed["site"])

    @cached_property
    def standings(self) -> Records:
        """A record for every site, from the last year that it recorded the fish."""
        records = as_bytes(self._without_fish).copy().view(GRADE)
        recorded = latest(self.in_period(self.yearly_to_date))
        return _overlay(records, self.site_links[:, 0], recorded, recorded["site"])
