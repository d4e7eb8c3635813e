"""What estimates depend on besides the surveys, on its way out of a full export and in again."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from estimation.catalogue import ESTIMATORS
from estimation.models import Calibration, EstimatorChoice, LengthWeight
from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job
from surveys.importing.layouts.base import Layout
from surveys.importing.layouts.nfpd_sites import headings_for
from surveys.importing.layouts.survey_columns import STANDING
from surveys.importing.recognising import REFERENCE
from surveys.importing.rows import Row
from surveys.importing.storing import RESTORERS, NewSurveys
from surveys.limits import FISH
from surveys.models import Fish, Survey
from surveys.signals import surveys_changed
from surveys.words import parse_yes_no, quoted

CHOICE_COLUMNS = ("chosen_estimator", "chosen_estimator_reason")
RELATION_COLUMNS = ("species", "a_g_mm", "b", "source", "shortest_mm", "longest_mm")
CALIBRATION_COLUMNS, PIECE = ("calibration", "piece_of_json", "is_last_piece"), 4_000


def register() -> None:
    STANDING.update(zip(CHOICE_COLUMNS, (_parse_estimator, str), strict=True))
    RESTORERS.append(_restore_choices)
    REFERENCE.extend([LengthWeights, CalibrationList])


def _parse_estimator(text: str) -> str:
    if text not in ESTIMATORS:
        raise ValueError(f"{quoted(text)} is not one of: {', '.join(ESTIMATORS)}.")
    return text


def choice_standing(surveys: list[Survey]) -> dict[int, dict[str, Any]]:
    choices = EstimatorChoice.objects.filter(survey__in=surveys)
    rows = choices.values_list("survey_id", "estimator", "reason")
    return {pk: dict(zip(CHOICE_COLUMNS, cells, strict=True)) for pk, *cells in rows}


def _restore_choices(actor: User, surveys: NewSurveys, job: Job | None) -> None:
    name, reason = CHOICE_COLUMNS
    choices = EstimatorChoice.objects.bulk_create(
        EstimatorChoice(
            survey=survey,
            estimator=values[name],
            reason=values.get(reason, "As imported.")[: EstimatorChoice.MAX_REASON],
            actor_id=actor.pk,
        )
        for survey, values in surveys
        if name in values
    )
    if choices:
        surveys_changed.send(Survey, ids=[choice.survey_id for choice in choices])


def relation_rows() -> Iterator[Sequence[Any]]:
    """Every version, oldest first, so that they keep their numbers."""
    yield RELATION_COLUMNS
    relations = LengthWeight.objects.filter(published=True).order_by("pk")
    yield from relations.values_list("species__name", "a", *RELATION_COLUMNS[2:])


class LengthWeights(Layout):
    title = "list of length-weight relations"
    headings = headings_for(*RELATION_COLUMNS)
    required, reals = RELATION_COLUMNS[:4], ("a_g_mm", "b")

    def locate(self, row: Row) -> None:
        from estimation.weights import check_relation, publish_relation  # slow to import

        row.require(*self.required)
        species = row.read("species", self.reading.names.species)
        a, b, span = row.real("a_g_mm"), row.real("b"), [*map(row.whole, RELATION_COLUMNS[4:])]
        if row.failures or not row.is_sound or species is None or a is None or b is None:
            return
        relation = LengthWeight(species=species, a=a, b=b, source=row.prose("source"))
        relation.shortest_mm, relation.longest_mm = (
            mm if mm and mm in FISH["length_mm"] else None for mm in span
        )
        for finding in check_relation(relation):
            row.error(
                self.required[1] if finding.field == "a" else "b", finding.message, finding.code
            )
        own = LengthWeight.objects.filter(species=species.pk)
        if row.failures or own.filter(a=a, b=b).exists():
            return
        is_in_use = own.exists() or Fish.objects.filter(catch__species=species.pk).exists()
        if is_in_use or not can(self.reading.actor, Action.PUBLISH):
            message = (
                "This relation is not imported, since it could change other surveys’ biomass. An "
                "analyst can enter it on the page of length-weight relations."
            )
            row.warn("species", message)
        else:
            self.reading.before_surveys.append(
                partial(publish_relation, self.reading.actor, relation)
            )


def calibration_rows() -> Iterator[Sequence[Any]]:
    """The published ones that were fitted, each as JSON in pieces that fit a cell."""
    from estimation.calibrating.portable import as_file  # slow to import

    yield CALIBRATION_COLUMNS
    fitted = Calibration.objects.filter(published=True, origin=Calibration.Origin.FITTED)
    for calibration in fitted.order_by("pk"):
        text = json.dumps(as_file(calibration))
        for start in range(0, len(text), PIECE):
            yield str(calibration), f"[{text[start : start + PIECE]}]", start + PIECE >= len(text)


class CalibrationList(Layout):
    title = "list of calibrations"
    headings, required = headings_for(*CALIBRATION_COLUMNS), CALIBRATION_COLUMNS
    text = ""

    def locate(self, row: Row) -> None:
        from estimation.calibrating.portable import MAX_BYTES, add_calibration, as_file, from_file

        self.text = (self.text + row.raw("piece_of_json")[1:-1])[: MAX_BYTES + 1]
        if not row.read("is_last_piece", parse_yes_no):
            return
        text, self.text, actor = self.text, "", self.reading.actor
        try:
            calibration = from_file(text, self.reading.names.by_nfpd_id)
        except Refused as refusal:
            row.error("calibration", str(refusal), "bad_calibration")
            return
        # With no surveys stored, there are no grades for it to change.
        calibration.published = can(actor, Action.PUBLISH) and not Survey.objects.exists()
        same = Calibration.objects.filter(name=calibration.name, published=True)
        if calibration.published and same.exists():
            calibration.published = all(other.slot != calibration.slot for other in same)
        if not calibration.published and all(as_file(c) != as_file(calibration) for c in same):
            row.warn("calibration", "This is not published here, so grades may differ until it is.")
        if can(actor, Action.CALIBRATE):
            self.reading.before_surveys.append(
                partial(add_calibration, actor=actor, calibration=calibration)
            )
