"""What each kind of assessment asks for. The API reads its requests through these too."""

import datetime
import secrets
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from classification.models import Assessment, Scheme
from classification.reaches.evidence import Place, surveys_of
from estimation.catalogue import ESTIMATORS
from estimation.methods.mixtures import DEPLETION_DAYS, SINGLE_PASS_DAYS
from estimation.methods.riverside import PRECISION_CLASSES
from estimation.methods.totals import METHODS
from estimation.modelling.files import parse_shares
from estimation.models import Estimate
from surveys.forms.fields import TypedField, as_typed, whole_field
from surveys.numbers import parse_number
from surveys.periods import parse_period
from surveys.records import Group
from surveys.species_names import SpeciesNames
from surveys.vocabulary import AgeClass

PERIOD_HELP = "Such as 2024, or Jun to Sep 2024"
DRAWN = [("chosen", "Not at random"), ("random", "At random")]


def _number(label: str, low: float, high: float, **options: Any) -> TypedField:
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    return TypedField(parse_number, "decimal", label=label, validators=limits, **options)


def _period(label: str, help_text: str = PERIOD_HELP, required: bool = True) -> TypedField:
    return TypedField(parse_period, label=label, help_text=help_text, required=required)


def _variation() -> TypedField:
    text = "SD ÷ mean. Left blank, it comes from past surveys"
    return _number("Variation between sections", 0.05, 5, help_text=text)


class AssessmentForm(forms.Form):
    """An optional field that is left blank takes its `initial`."""

    use_required_attribute = False

    fish = TypedField(
        lambda text: SpeciesNames().group(text),
        required=True,
        help_text="A species, with its age class for a grade, such as Trout >0+",
        widget=forms.TextInput({"list": "groups"}),
    )

    def __init__(self, data: Any, *, place: Place, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        self.place = place
        self.prepare()

    def prepare(self) -> None:
        pass

    def clean(self) -> None:
        for name, value in self.cleaned_data.items():
            if value in (None, "") and self.fields[name].initial is not None:
                self.cleaned_data[name] = self.fields[name].initial

    def offer(self) -> list[str]:
        """Start from the latest years and the commonest fish, and list the fish to choose among."""
        surveys, graded = surveys_of(self.place), list(Scheme.objects.current())
        years = [str(date.year) for date in surveys.dates("date", "year", order="DESC")[:2]]
        caught = Estimate.objects.filter(survey__in=surveys, estimate__gt=0).select_related(
            "species"
        )
        groups = [Group(one.species, one.age_class) for one in caught[:2000]]
        ranked = sorted(set(groups), key=lambda g: (g not in graded, -groups.count(g), str(g)))
        for name, year in zip(("period", "after", "before"), years[:1] + years, strict=False):
            if name in self.fields and self.fields[name].required and not self.fields[name].initial:
                self.initial.setdefault(name, year)
        names = [*map(str, dict.fromkeys([*ranked, *graded]))]
        self.initial.setdefault("fish", names[0] if ranked else "")
        return names

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "fish"}

    def settings(self) -> dict[str, Any]:
        """What would give the same answer again."""
        return {
            name: value if isinstance(value, int | float | None) else as_typed(value)
            for name, value in self.cleaned_data.items()
        }


class StockForm(AssessmentForm):
    period = _period("Surveys of")
    drawn = forms.ChoiceField(
        label="How the sections were chosen",
        choices=[*DRAWN, ("proportional", "At random, in proportion to area")],
        initial="chosen",
        required=False,
    )
    method = forms.ChoiceField(
        label="Estimator of the stock",
        choices=[
            ("", "As Bohlin advises"),
            *((m, ESTIMATORS[f"total_{m}"].label) for m in METHODS),
        ],
        required=False,
    )

    def prepare(self) -> None:
        plans = Assessment.objects.filter(reach=self.place.pk, kind=Assessment.Kind.PLAN)
        self.plans = {f"plan {plan.pk}": plan for plan in plans}
        drawn: Any = self.fields["drawn"]
        drawn.choices += [(n, f"By {n}, for {p.settings['period']}") for n, p in self.plans.items()]

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        return values | {"drawn": self.plans.get(values["drawn"], values["drawn"])}


class ChangeForm(AssessmentForm):
    later_age_class = forms.ChoiceField(
        label="Age class on the second occasion",
        choices=[("", "The same"), *AgeClass.choices],
        required=False,
        help_text="Another gives a survival",
    )
    before, after = _period("First occasion"), _period("Second occasion")
    drawn = forms.ChoiceField(
        label="How the sections were chosen", choices=DRAWN, initial="chosen", required=False
    )


class TrendForm(AssessmentForm):
    period = _period("Years", "Such as 2010 to 2024. Left blank, it is every year", required=False)


class PlanForm(AssessmentForm):
    period = _period("To be fished in")
    precision_class = forms.TypedChoiceField(
        choices=[
            (n, f"Class {n}: an SE of {most:.0%}") for n, (most, _) in PRECISION_CLASSES.items()
        ],
        coerce=int,
        initial=2,
        required=False,
    )
    draw = forms.ChoiceField(
        label="Draw the sections",
        choices=[("random", "At random"), ("proportional", "In proportion to area")],
        initial="random",
        required=False,
    )
    paired = forms.BooleanField(
        label="The aim is a change, from fishing the same sections twice", required=False
    )
    variation = _variation()
    correlation = _number("Correlation between occasions", 0, 0.99, help_text="For a change")
    densities = TypedField(
        parse_shares, label="Each stratum’s relative density", help_text="Such as 2 1"
    )
    costs = TypedField(
        parse_shares, label="Each stratum’s relative cost", help_text="Of one section"
    )
    seed = whole_field(
        "Seed",
        help_text="The same seed repeats a draw",
        validators=[MinValueValidator(0), MaxValueValidator(10**9)],
    )

    def prepare(self) -> None:
        self.fields["period"].initial = str(datetime.date.today().year)

    def clean_seed(self) -> int:
        seed = self.cleaned_data["seed"]
        return secrets.randbelow(10**6) if seed is None else seed


class PassesForm(AssessmentForm):
    budget_days = _number(
        "Budget (staff days)", 0.1, 100_000, required=True, help_text="For one survey of the reach"
    )
    decline_percent = _number("Decline to detect (%)", 1, 99, initial=30.0)
    depletion_days = _number(
        "Staff days for three passes",
        0.01,
        100,
        help_text="Left blank, 1.33, as Wyatt and Lacey found",
    )
    single_pass_days = _number("Staff days for one pass", 0.01, 100, help_text="Left blank, 0.67")
    density_per_100m2 = _number(
        "Density per 100 m²", 0.001, 100_000, help_text="Left blank, it comes from past surveys"
    )
    variation = _variation()
    efficiency_percent = _number(
        "Efficiency of a pass (%)", 15, 95, help_text="Left blank, it is the calibration’s"
    )

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        usual = {"depletion_days": DEPLETION_DAYS, "single_pass_days": SINGLE_PASS_DAYS}
        return values | {name: values[name] or days for name, days in usual.items()}
