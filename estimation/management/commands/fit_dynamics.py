import json
from argparse import ArgumentParser
from dataclasses import asdict, fields
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from django.core.management import BaseCommand, CommandError

from estimation.dynamics.observations import Observations
from estimation.dynamics.options import CHOICES, PROCESSES, Options
from estimation.dynamics.outputs import TABLES, rows_of
from estimation.modelling import files
from estimation.modelling.jobs import run_model
from estimation.modelling.services import checked
from estimation.tables import as_cells, table_of
from fisheries_site.downloads import csv_lines
from fisheries_site.findings import Finding, Refused
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.text import encoding_of


class Command(BaseCommand):
    help = "Fit the Population Dynamics Model to two files, and write its tables to a folder."
    requires_system_checks: Any = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--fish", type=Path, required=True, metavar="F", help="year, length_mm, scale_age")
        add("--abundance", type=Path, required=True, metavar="F", help="year, abundance, se")
        add("--output", type=Path, required=True, metavar="DIR")
        add("--dry-run", action="store_true", help="only say what each year holds")
        for name, choices in CHOICES.items():
            add(f"--{name}", choices=choices, help=f"default: {getattr(Options(), name)}")
        add("--maturity", metavar="SHARES", help='at each age from 0, such as "0 0 0.5 1"')
        add("--fecundity-a", type=float, metavar="A", help="eggs are a × length_mm ^ b")
        add("--fecundity-b", type=float, metavar="B")
        add("--modes", type=int, help="of length at age: 1, or 2 for repeat spawners")
        add("--full-age", type=int, metavar="AGE", help="the first fully sampled; default: 2")
        add("--plus-age", type=int, metavar="AGE", help="default: from the readings")
        add("--matrix", type=Path, metavar="F", help="P(reading | age), a line for each age")
        add("--reading-doubt", type=float, metavar="SD", help="of the log odds of an error")
        add("--covariates", type=Path, metavar="F", help="year, and a column for each")
        for process in PROCESSES:
            add(f"--{process}-covariates", metavar="NAMES", help="with commas")
        add("--seed", type=int)

    def handle(self, *args: Any, fish: Path, abundance: Path, output: Path, **given: Any) -> None:
        self.said = ""
        try:
            observations = Observations(
                files.read_fish(fish.name, fish), files.read_abundance(abundance.name, abundance)
            )
            options = checked(observations, _options(given))
            for caution in observations.cautions():
                self.stderr.write(caution, style_func=str)
            if given["dry_run"]:
                rows = (held._asdict() for held in observations.holdings())
                self.stdout.write("".join(csv_lines(as_cells(rows, {}))), ending="")
                return
            output.mkdir(parents=True, exist_ok=True)
            (output / "summary.json").touch()  # so that a folder that is no use fails at once
            result = SimpleNamespace(**run_model(observations, options, self._watch))
        except Refused as refusal:
            raise CommandError("\n".join(map(_naming_its_option, refusal.findings))) from refusal
        for name in TABLES:
            rows_out = rows_of(name, result, lambda: observations.fish, "row")
            with (output / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                marks = {"reliable": result.summary["reliable"]}
                file.writelines(csv_lines(as_cells(rows_out, marks)))
        summary = result.summary | {"options": asdict(options)}
        (output / "summary.json").write_text(json.dumps(summary, indent=1))
        self._describe(result)

    def _watch(self, fraction: float, message: str) -> None:
        if (line := f"{int(10 * fraction) / 10:4.0%} {message}") != self.said:
            self.stderr.write(line, style_func=str)
            self.said = line

    def _describe(self, result: Any) -> None:
        if not result.summary["reliable"]:
            self.stdout.write("This fit is UNRELIABLE, because it fails its checks.")
        self.stdout.write("\n".join([result.summary["headline"], *result.summary["sentences"], ""]))
        for check in table_of(result.tables, "checks"):
            self.stdout.write("{part} ({status}): {finding}".format(**check))


def _naming_its_option(finding: Finding) -> str:
    is_option = finding.code == "invalid"
    return f"--{finding.field.replace('_', '-')}: " * is_option + finding.message


def _options(given: dict[str, Any]) -> Options:
    values = {f.name: given[f.name] for f in fields(Options) if given[f.name] is not None}
    if path := values.get("covariates"):
        values["covariates"] = files.read_covariates(path.name, path)
    for name in values.keys() & {f"{process}_covariates" for process in PROCESSES}:
        values[name] = files.names_in(values[name], values.get("covariates", {}))
    for name, parse in (("maturity", files.parse_shares), ("matrix", _read_matrix)):
        try:
            values |= {name: parse(values[name])} if name in values else {}
        except (ValueError, Unreadable) as error:
            raise Refused(Finding("invalid", name, str(error))) from error
    if "matrix" in values:
        values.setdefault("reading", "own")
    return Options(**values)


def _read_matrix(path: Path) -> list[list[float]]:
    if not path.is_file() or path.stat().st_size > 100_000:
        raise ValueError("Name a small text file.")
    return files.parse_matrix(path.read_text(encoding_of(path)))
