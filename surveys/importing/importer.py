"""An import from start to finish. Every file is checked whole before anything is stored."""

import tempfile
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.bulk import collecting_seldom, following_indexes
from fisheries_site.display import day
from fisheries_site.findings import Finding
from fisheries_site.jobs.kinds import Progress
from fisheries_site.jobs.models import Job
from surveys.importing.entries import Reading
from surveys.importing.gathering import Gatherer
from surveys.importing.opening import Matches, Opener
from surveys.importing.planning import WRITTEN, Planner, SurveyPlan, add_history_warnings
from surveys.importing.report import Place, Report, TooManyErrors
from surveys.importing.site_matching import UNASSIGNED, SitePlan
from surveys.importing.staging import Staging
from surveys.importing.storing import store
from surveys.importing.survey_matching import deleted_source_ids
from surveys.models import ColumnMatch
from surveys.words import tidy


@collecting_seldom()
def import_files(
    *,
    actor: User,
    files: Sequence[tuple[str, Path]],
    region: str = "",
    dry_run: bool = False,
    good_only: bool = False,
    matches: Matches | None = None,
    saved_matches: Sequence[ColumnMatch] = (),
    job: Job | None = None,
    progress: Progress = lambda fraction, message: None,
) -> Report:
    """Import (name, path) pairs. `region` applies where a file names none.

    An error stops everything, unless `good_only` asks for the surveys that have none.
    """
    require(actor, Action.EDIT)
    reading = Reading(actor, Report(), default_region=tidy(region) or UNASSIGNED)
    report, checking = reading.report, 1 if dry_run else 0.4

    def stage(start: float, end: float) -> Progress:
        return lambda fraction, message: progress(start + (end - start) * fraction, message)

    with tempfile.TemporaryDirectory() as folder, suppress(TooManyErrors):
        opener = Opener(reading, matches or {}, saved_matches, Path(folder))
        layouts = opener.open_all(files, lambda name: progress(0, f"Opening {name}"))
        if not layouts:
            return report
        sheets = [layout.sheet for layout in layouts]
        with closing(Staging(Path(folder) / "staging", sheets)) as staging:
            gatherer = Gatherer(reading, layouts, staging)
            gatherer.locate_all(stage(0.05 * checking, 0.3 * checking))
            sites = SitePlan(reading)
            gatherer.finish(sites.same_sites())
            planner = Planner(actor, sites.sites, deleted_source_ids())
            _check(gatherer, planner, stage(0.3 * checking, checking))
            sites.settle()
            report.new_species = len(reading.new_species)
            if not dry_run and (not report.errors or (good_only and report.has_good_part)):
                report.muted = True
                store(reading, sites, gatherer, planner, job, stage(checking, 1))
                report.stored = True
    return report


class Checked(NamedTuple):
    """A batch's findings, in a form that another process can send."""

    report: Report
    wanted: dict[Place, list[Finding]]  # the surveys to store, with their history warnings
    site_numbers: set[int]  # of those with a survey that is not refused
    cuts: list[Place]  # surveys that would lose catches


@following_indexes()
def _check_batch(gatherer: Gatherer, planner: Planner, batch: list[tuple[Any, ...]]) -> Checked:
    with gatherer.report.apart() as report:
        plans = planner.plan(gatherer.entries(batch))
        add_history_warnings([plan for plan in plans if plan.outcome in WRITTEN])
        for plan in plans:
            _report(plan, gatherer)
    return Checked(
        report,
        {
            p.entry.first: p.record.history_warnings
            for p in plans
            if p.outcome in (*WRITTEN, "waiting")
        },
        {p.entry.site.number for p in plans if p.entry.site and p.outcome != "refused"},
        [p.entry.first for p in plans if p.removes_catches and p.outcome == "changed"],
    )


def _check(gatherer: Gatherer, planner: Planner, progress: Progress) -> None:
    report, staging, batches = gatherer.report, gatherer.staging, list(gatherer.staging.batches())
    done, cuts = 0, list[Place]()
    progress(0, "Checking the surveys")
    for batch, checked in zip(
        batches, gatherer.share_out(partial(_check_batch, gatherer, planner), batches), strict=True
    ):
        report.take_in(checked.report)
        done, cuts = done + sum(visit[3] for visit in batch), cuts + checked.cuts
        progress(done / staging.row_count, f"Checked {report.surveys.total():,} surveys")
        for number in checked.site_numbers:
            gatherer.sites[number].is_wanted = True
        if checked.wanted:
            staging.keep(batch, checked.wanted)
    if len(cuts) > max(2, (report.surveys["changed"] + report.surveys["unchanged"]) / 4):
        report.block(
            Place(cuts[-1].file),
            f"This would remove species from {len(cuts):,} stored surveys, so it looks like a "
            "filtered download. Import the file with all its rows.",
        )


def _report(plan: SurveyPlan, gatherer: Gatherer) -> None:
    report, entry, survey = gatherer.report, plan.entry, plan.record.survey
    is_good = plan.outcome != "refused"
    values = gatherer.values_at(entry, [place for _, place in plan.findings])
    for (finding, place), value in zip(plan.findings, values, strict=True):
        if finding.is_error or is_good:
            report.add(place, finding, value)
    site = str(survey.site) if survey.site.name or survey.site.source_id else ""
    number = f"NFPD survey {entry.source_id}" if entry.source_id else ""
    title = ", ".join(filter(None, [site, day(survey.date), number])) or "No site or date"
    report.count_survey(plan.outcome, title, entry.first, survey.pk if is_good else None)
    if is_good:
        catches = [catch.record for catch in entry.catches]
        listed = 0 if entry.has_counts else sum(fish.record.count for fish in entry.fish)
        report.fish += listed + sum(sum(catch.fished_counts) for catch in catches)
        report.measured += len(entry.fish) + len(entry.measurements)
