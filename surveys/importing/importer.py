"""An import from start to finish. Every file is checked whole before anything is stored."""

import tempfile
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.display import day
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


def _check(gatherer: Gatherer, planner: Planner, progress: Progress) -> None:
    report, staging = gatherer.report, gatherer.staging
    done, cut, first_cut = 0, 0, Place("")
    for batch in staging.batches():
        progress(done / staging.row_count, f"Checked {report.surveys.total():,} surveys")
        done += sum(visit[3] for visit in batch)
        plans = planner.plan(gatherer.entries(batch))
        add_history_warnings([plan for plan in plans if plan.outcome in WRITTEN])
        for plan in plans:
            _report(plan, gatherer)
            if plan.removes_catches and plan.outcome == "changed":
                cut, first_cut = cut + 1, plan.entry.first
        wanted = {
            plan.entry.first: plan.record.history_warnings
            for plan in plans
            if plan.outcome in (*WRITTEN, "waiting")
        }
        if wanted:
            staging.keep(batch, wanted)
    if cut > max(2, (report.surveys["changed"] + report.surveys["unchanged"]) / 4):
        report.block(
            Place(first_cut.file),
            f"This would remove species from {cut:,} stored surveys, so it looks like a filtered "
            "download. Import the file with all its rows.",
        )


def _report(plan: SurveyPlan, gatherer: Gatherer) -> None:
    report, entry, survey = gatherer.report, plan.entry, plan.record.survey
    is_good = plan.outcome != "refused"
    for finding, place in plan.findings:
        if finding.is_error or is_good:
            report.add(place, finding, gatherer.value_at(place))
    site = str(survey.site) if survey.site.name or survey.site.source_id else ""
    number = f"NFPD survey {entry.source_id}" if entry.source_id else ""
    title = ", ".join(filter(None, [site, day(survey.date), number])) or "No site or date"
    report.count_survey(plan.outcome, title, entry.first, survey.pk if is_good else None)
    if is_good:
        catches = [catch.record for catch in entry.catches]
        listed = 0 if entry.has_counts else sum(fish.record.count for fish in entry.fish)
        report.fish += listed + sum(sum(catch.fished_counts) for catch in catches)
        report.measured += len(entry.fish) + len(entry.measurements)
        if entry.site:
            entry.site.is_wanted = True
