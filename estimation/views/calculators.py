import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from rest_framework.exceptions import ValidationError

from estimation.answers.answer import Answer
from estimation.calculators.forms import PasteForm
from estimation.calculators.pages import PAGES, Page
from estimation.calculators.pasting import Pasted, read_paste
from fisheries_site.accounts.access import actor_of
from fisheries_site.api.errors import findings_of
from fisheries_site.display import number
from fisheries_site.downloads import csv_bytes, download
from fisheries_site.findings import Finding, Refused
from fisheries_site.pages import show_finding

PATH = re.compile(r"(\w*)(?:\[(\d+)\])?.*")
ANSWER_COLUMNS = ("estimator", "status", "estimate", "se", "lower", "upper", "interval")


class Outcome(NamedTuple):
    label: str
    as_read: str
    answer: Answer | None
    problem: str = ""


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "estimation/calculators.html", {"pages": PAGES.values()})


def calculator(request: HttpRequest, slug: str) -> HttpResponseBase:
    if slug not in PAGES:
        raise Http404
    page, data = PAGES[slug], request.POST or request.GET
    example = {"figures": page.example, **page.form.example_options}
    form = page.form(example if "example" in data else data or None, actor=actor_of(request))
    outcomes: list[Outcome] = []
    if "find" in data:
        form.fields["figures"].required = False
    elif form.is_valid():
        outcomes = _outcomes(request, page, form)
    if outcomes and "download" in data:
        return download(csv_bytes(_rows(outcomes)), f"{slug}.csv")
    methods = {o.answer.method for o in outcomes if o.answer and o.answer.method}
    context = {"page": page, "form": form, "outcomes": outcomes, "methods": methods}
    return render(request, "estimation/calculator.html", context)


def _outcomes(request: HttpRequest, page: Page, form: PasteForm) -> list[Outcome]:
    """A group that cannot be calculated says why, and does not hold up the others."""
    try:
        groups = read_paste(form.cleaned_data["figures"], page.columns, series=bool(page.unit))
    except ValueError as error:
        form.add_error("figures", str(error))
        return []
    outcomes, options = [], form.options()
    for group in groups:
        inputs = page.calculator(data=options | group.values, context={"request": request})
        try:
            outcomes.append(Outcome(group.label, _as_read(page, group), inputs.answer()))
        except (ValidationError, Refused) as refusal:
            findings = findings_of(refusal)
            for finding in findings:
                if (name := finding.field.partition("[")[0]) in form.fields:
                    show_finding(form, Finding(finding.code, name, finding.message))
            problem = " ".join(_placed(page, finding) for finding in findings[:5])
            if not form.errors and len(groups) == 1:
                form.add_error("figures", problem)
            if form.errors:
                return []
            outcomes.append(Outcome(group.label, _as_read(page, group), None, problem))
    return outcomes


def _placed(page: Page, finding: Finding) -> str:
    name, index = PATH.fullmatch(finding.field).groups()  # type: ignore[union-attr]
    label = next((column.label for column in page.columns if column.name == name), "")
    place = f"{label}, {page.unit} {int(index) + 1}" if index else label
    return f"{place}: {finding.message}".removeprefix(": ")


def _as_read(page: Page, group: Pasted) -> str:
    """The figures as they were understood, so that a misreading can be seen."""
    parts = []
    for column in page.columns:
        if (value := group.values.get(column.name)) is not None:
            text = " ".join(map(number, value if isinstance(value, list) else [value]))
            parts.append(f"{column.label}: {text}")
    return " · ".join(parts)


def _rows(outcomes: list[Outcome]) -> Iterator[list[Any]]:
    figures = list({name: None for o in outcomes if o.answer for name in o.answer.figures})
    yield ["group", "input", *ANSWER_COLUMNS, *figures, "notes"]
    for label, as_read, answer, problem in outcomes:
        values = vars(answer) | answer.figures if answer else {}
        notes = " ".join([answer.message, *answer.cautions]) if answer else problem
        yield [label, as_read, *map(values.get, (*ANSWER_COLUMNS, *figures)), notes]
