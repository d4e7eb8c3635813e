"""The stored catches that a calibration can use, and why each of the others cannot be."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.db.models import F, QuerySet

from estimation.calibrating.spec import Spec
from estimation.calibrating.terms import (
    OF_SITE,
    VARIABLES,
    Term,
    factor_value,
    label_of,
    variable_of,
)
from estimation.models import Estimate
from fisheries_site.accounts.models import User
from surveys.models import Pass, Survey
from surveys.selection import select
from surveys.vocabulary import AgeClass, Method, State, Strategy

Row = dict[str, Any]  # a catch, with its survey's conditions

PAIRED_DAYS = 14  # our assumption


class Selection(NamedTuple):
    rows: list[Row]
    left_out: list[tuple[int, str]]  # surveys' ids, with reasons


def catch_rows(estimates: QuerySet[Estimate]) -> Iterator[Row]:
    """In an order that does not depend on when their results were last rebuilt."""
    own = (*VARIABLES, "method", "strategy", "part_width", "date", "state", "site_id")
    paths = {name: f"survey__{'site__' * (name in OF_SITE)}{name}" for name in own}
    paths |= {name: f"survey__site__{name}" for name in ("river_id", "region_id")}
    paths |= {name: name for name in ("survey_id", "species_id", "age_class", "catches")}
    paths["fished_m2"] = "area_m2"
    in_order = estimates.order_by("survey_id", "species_id", "age_class")
    for values in in_order.values_list(*map(F, paths.values())).iterator():
        row = dict(zip(paths, values, strict=True))
        if row["area_m2"] is None and row["length_m"] and row["width_m"]:
            row["area_m2"] = row["length_m"] * row["width_m"]
        yield row


def count_surveys(rows: Iterable[Row]) -> int:
    """A pooled group has a row for each of its species."""
    return len({row["survey_id"] for row in rows})


def why_no_depletion(row: Row, method: str) -> str:
    if reason := _why_unusable(row, method):
        return reason
    if row["strategy"] not in ("", Strategy.DEPLETION):
        return f"Its strategy is {Strategy(row['strategy']).label.lower()}, not depletion."
    if len(row["catches"]) < 2:
        return "It has only one pass."
    if not row["fished_m2"]:
        return "Its area is not known."
    return "Only part of the width was fished." if row["part_width"] else ""


def _why_unusable(row: Row, method: str) -> str:
    if row["method"] == Method.ANGLING or method not in ("", row["method"]):
        return f"Its method is {row['method'] or 'not recorded'}."
    return "" if row["catches"] else "Its fish were not counted."


def why_lacking(row: Row, terms: Iterable[Term]) -> str:
    for factor in (factor for term in terms for factor in term):
        if factor_value(factor, row) is None:
            variable = variable_of(factor)
            fault = "was not recorded" if row[variable] in (None, "") else "has no logarithm"
            return f"Its {label_of(variable)} {fault}."
    return ""


def surveys_for(user: User, spec: Spec) -> QuerySet[Survey]:
    surveys = select(Survey.objects, user, {})
    if spec.region_ids:
        surveys = Survey.objects.visible_to(user).filter(site__region__in=spec.region_ids)
    return surveys.filter(date__year__range=(spec.year_from or 1, spec.year_to or 9000))


def select_catches(user: User, spec: Spec) -> Selection:
    """Zero catches and poor depletions stay in (Wyatt and Lacey 1999, section 3.3)."""
    estimates = Estimate.objects.filter(
        survey__in=surveys_for(user, spec).values("pk"),
        species__in=spec.species_ids,
        age_class__in=[spec.age_class, AgeClass.ALL],
    )
    rows, found = list(catch_rows(estimates)), Selection([], [])
    pairs = _Pairs(rows, spec) if spec.timed else None
    terms = [term for part in spec.terms for term in part]
    for row in rows:
        if pairs and row["strategy"] != Strategy.TIMED:
            continue
        reason = "Its catch is not split by age." * (row["age_class"] != spec.age_class)
        reason = reason or "It has been returned for correction." * (row["state"] == State.RETURNED)
        reason = reason or (pairs.join(row) if pairs else why_no_depletion(row, spec.method))
        if reason := reason or why_lacking(row, terms):
            found.left_out.append((row["survey_id"], reason))
        else:
            found.rows.append(row)
    return found


class _Pairs:
    """Timed samples, each with the nearest depletion survey of its site."""

    def __init__(self, rows: list[Row], spec: Spec) -> None:
        self.method, self.depletions = spec.method, defaultdict(list)
        for row in rows:
            is_sound = row["age_class"] == spec.age_class and row["state"] != State.RETURNED
            if is_sound and not why_no_depletion(row, ""):
                self.depletions[row["site_id"], row["species_id"]].append(row)
        timed = Pass.objects.filter(survey__strategy=Strategy.TIMED, number=1)
        self.seconds = {
            pk: seconds or 0 for pk, seconds in timed.values_list("survey_id", "duration_s")
        }

    def join(self, row: Row) -> str:
        """Give a sample its depletion's catches and area, or say why not."""

        def days_apart(other: Row) -> int:
            return abs((other["date"] - row["date"]).days)

        nearest = min(
            self.depletions[row["site_id"], row["species_id"]], key=days_apart, default=None
        )
        if reason := _why_unusable(row, self.method):
            return reason
        if len(row["catches"]) > 1 or not self.seconds.get(row["survey_id"]):
            return "It is not one sample with its minutes recorded."
        if nearest is None or days_apart(nearest) > PAIRED_DAYS:
            return f"Its site has no depletion survey within {PAIRED_DAYS} days."
        row |= {"timed_catch": row["catches"][0], "minutes": self.seconds[row["survey_id"]] / 60}
        row |= {name: nearest[name] for name in ("catches", "fished_m2")}
        return ""
