from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from classification.calibrating import describing, services
from classification.calibrating.forms import ANY_GEAR, species_and_age
from classification.management.commands.export_results import region_filter
from classification.models import Publication
from estimation.calibrating.spec import Local, Spec, Way
from estimation.models import Calibration, Estimate
from fisheries_site.accounts.models import User
from fisheries_site.installation import InstalledCommand
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_here
from surveys.vocabulary import AgeClass, Method
from surveys.words import parse_choice

FLAGS = {
    "separate_first_pass": "give pass 1 its own efficiency",
    "effects": "split the variation in efficiency between sites and occasions",
    "timed": "calibrate timed samples against paired depletions",
    "search": "search for more terms by cross-validation",
}


class Command(InstalledCommand):
    help = "Fit a calibration for single passes from the stored depletion surveys, and check it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add, which = parser.add_argument, parser.add_mutually_exclusive_group(required=True)
        which.add_argument("--species", metavar="S", help="one, or several with semicolons")
        which.add_argument("--all", action="store_true", help="every group that has enough data")
        add("--age-class", default="", metavar="A", help="0+, >0+ or all")
        add("--efficiency", default="", metavar="TERMS", help='such as "log(width_m) + depth_cm"')
        add("--abundance", default="", metavar="TERMS")
        add("--method", default=Method.ELECTRIC.value, help="the gear, or any")
        add("--region", action="append", default=[], metavar="NAME", help="can be repeated")
        add("--year-from", type=int, choices=range(1900, 9001), metavar="YEAR")
        add("--year-to", type=int, choices=range(1900, 9001), metavar="YEAR")
        add("--way", choices=Way.values, default=Way.JOINT.value)
        add("--local", choices=Local.values, default="", help="adjust by nearby depletions")
        for name, text in FLAGS.items():
            add(f"--{name.replace('_', '-')}", action="store_true", help=text)
        add("--publish", action="store_true", help="publish it, and regrade")

    def handle(self, *args: Any, **options: Any) -> None:
        actor, failures = User.command_line(), []
        specs = (
            list(services.groups_with_enough_data(actor)) if options["all"] else [_spec(options)]
        )
        if not specs:
            raise CommandError(
                f"No group has {services.ENOUGH_SURVEYS} depletion surveys by one gear."
            )
        for spec in specs:
            job = self._run(services.fit_arguments(actor, spec))
            if job.status == Job.Status.DONE:
                calibration = Calibration.objects.get(pk=job.report["calibration"])
                self._describe(calibration)
                if options["publish"]:
                    publish = Publication.Action.PUBLISH
                    job = self._run(
                        services.publishing_arguments(actor, calibration, publish, dry_run=False)
                    )
            for reason, count in job.report.get("reasons", []):
                self.report_progress(f"Left out {count:,}: {reason}")
            if job.status != Job.Status.DONE:
                failures.append(f"{job.title}: {job.message}")
        if failures:
            raise CommandError("\n".join(failures))

    def _run(self, arguments: dict[str, Any]) -> Job:
        job = run_here(**arguments, watch=self.watch)
        if job.status == Job.Status.DONE:
            self.stdout.write(job.message)
        return job

    def _describe(self, calibration: Calibration) -> None:
        say, findings = self.stdout.write, calibration.checked.findings
        for part in describing.parts_of(calibration, findings):
            name, value = (
                ("φ", part["model"]["phi"]) if "phi" in part["model"] else ("k", part["model"]["k"])
            )
            say(f"{part['name'].title()}, as {part['scale']}, with {name} = {value:.4g}:")
            for row in part["coefficients"]:
                say(f"  {row.term}: {row.estimate:.4g} ({row.lower:.4g} to {row.upper:.4g})")
        say(f"From pass 1 alone, cross-validated by {findings['validation']['by']}:")
        for score in findings["validation"]["scores"]:
            figures = [f"{score[n]:.1%} {n}" for n in ("misgraded", "claimed") if n in score]
            figures += [f"log score {score['log_score']:.3f}"] if "log_score" in score else []
            figures += [f"median error {score['error']:.0%}"] if score["error"] is not None else []
            say(f"  {score['title']}: {', '.join(figures)}")
        for reason, count in findings["reasons"]:
            say(f"Left out {count:,}: {reason}")


def _spec(options: dict[str, Any]) -> Spec:
    try:
        age_class = options["age_class"] and parse_choice(options["age_class"], AgeClass)
        ids, age_class = species_and_age(options["species"], age_class)
        method = "" if options["method"] == ANY_GEAR else parse_choice(options["method"], Method)
    except ValueError as error:
        raise CommandError(str(error)) from error
    if not age_class:
        caught = Estimate.objects.filter(species__in=ids, implied_zero=False)
        ages = sorted(set(caught.values_list("age_class", flat=True).distinct())) or [
            AgeClass.ALL.value
        ]
        if len(ages) > 1:
            raise CommandError(f"Say which with --age-class: {', '.join(ages)}.")
        age_class = ages[0]
    regions = sorted(region_filter(name)["region"] for name in options["region"] if name)
    names = ("year_from", "year_to", "efficiency", "abundance", "way", "local", *FLAGS)
    return Spec(ids, age_class, method, regions, **{name: options[name] for name in names})
