"""What each calculator's page asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

from estimation.calculators import forms, indirect, removal, samples, totals
from estimation.calculators.inputs import Calculator
from estimation.calculators.pasting import Column


@dataclass(frozen=True)
class Page:
    slug: str
    title: str
    purpose: str
    calculator: type[Calculator]
    form: type[forms.PasteForm]
    columns: Sequence[Column]
    layout: str  # how to paste, in words
    example: str
    unit: str = ""  # what each value of a series belongs to, or blank for single values
    answer_name: str = "Fish"


def _columns(**labels: str) -> list[Column]:
    return [Column(name, label) for name, label in labels.items()]


def _spawning(things: str, purpose: str, calculator: type[Calculator], example: str) -> Page:
    title = things.capitalize()
    columns = [
        *_columns(**{things: title, f"{things}_per_female": f"{title} per female"}),
        *_columns(females="Females", males="Males", immature="Immature"),
        *_columns(
            **{f"{things}_se": f"{title} SE", f"{things}_per_female_se": f"{title} per female SE"}
        ),
    ]
    layout = (
        f"{title}, {things} per female, then the mature females, mature males and immature fish in "
        f"a sample. For limits, add the SEs of the first two. {ONE_OR_MANY}"
    )
    slug = f"{things[:-1]}-production"
    return Page(
        slug,
        f"{title[:-1]} production",
        purpose,
        calculator,
        forms.PasteForm,
        columns,
        layout,
        example,
    )


ONE_OR_MANY = (
    "Paste one column, or a line for each group with its name first. If the names are numbers, "
    "add a line of headings."
)
BY_SAMPLE = "For several groups, start each line with its group’s name."
CATCHES = [Column("catches", "Catch", "pass run c p fish count caught")]
MARKS = [
    Column("marked", "Marked", "m mi marks marksatlarge"),
    Column("caught", "Caught", "c ci n catch"),
    Column("recaptured", "Recaptured", "r ri recaptures"),
]

PAGES = {
    page.slug: page
    for page in [
        Page(
            "removal",
            "Removal",
            "Two or more passes of equal effort, by Carle-Strub, Zippin, Moran and others.",
            removal.RemovalInput,
            forms.RemovalForm,
            CATCHES,
            f"The catch of each pass. {ONE_OR_MANY}",
            "Trout fry, 244, 86, 43\nTrout parr, 38, 26, 12\nSalmon parr, 20, 10",
            unit="pass",
        ),
        Page(
            "known-catchability",
            "Known catchability",
            "One pass, or a small catch, with the efficiency of surveys that you pick.",
            removal.KnownCatchabilityInput,
            forms.KnownCatchabilityForm,
            CATCHES,
            f"The catch of each pass. {ONE_OR_MANY}",
            "Section 18, 65\nSection 19, 2, 2, 0",
            unit="pass",
        ),
        Page(
            "depletion",
            "Catch and effort",
            "Removals with unequal effort, by Leslie’s or DeLury’s regression.",
            samples.DepletionInput,
            forms.DepletionForm,
            [*CATCHES, Column("efforts", "Effort", "f e")],
            f"A line for each sample: its catch, then its effort in any one unit. {BY_SAMPLE}",
            "catch, effort\n310, 4\n362, 6\n171, 4\n168, 5\n72, 3\n104, 6",
            unit="sample",
        ),
        Page(
            "mark-recapture",
            "Mark-recapture, two samples",
            "One marking and one recapture, by Chapman, Petersen or Bailey.",
            samples.MarkRecaptureInput,
            forms.TwoSampleForm,
            MARKS,
            f"The fish marked, the whole second catch, and the marked fish in it. {ONE_OR_MANY}",
            "Trout parr, 66, 54, 32",
        ),
        Page(
            "mark-recapture-series",
            "Mark-recapture, a series",
            "Repeated marking and recapture, by Schnabel or Schumacher-Eschmeyer.",
            samples.MarkRecaptureInput,
            forms.SeriesForm,
            MARKS,
            "A line for each sample: the marks at large before it, its whole catch, and the marked "
            f"fish in it. {BY_SAMPLE}",
            "marked, caught, recaptured\n0, 52, 0\n52, 61, 7\n106, 48, 12\n142, 57, 17",
            unit="sample",
        ),
        Page(
            "enumeration",
            "Direct enumeration",
            "Full counts of some units of space or time, scaled up to all of them.",
            indirect.EnumerationInput,
            forms.EnumerationForm,
            [Column("counts", "Count", "unit fish n")],
            f"The count in each unit. {ONE_OR_MANY}",
            "14\n9\n22\n17\n6\n12",
            unit="unit",
        ),
        Page(
            "total-stock",
            "Total stock",
            "The fish in a stretch of river, from estimates for some of its sections.",
            totals.TotalStockInput,
            forms.TotalStockForm,
            [
                Column("estimates", "Estimate", "fish population y"),
                Column("variances", "Variance", "v"),
                Column("areas_m2", "Area (m²)", "area aream2 m"),
            ],
            "A line for each section: its estimate, that estimate’s variance, and its area. "
            f"{BY_SAMPLE}",
            "estimate, variance, area\n88, 6.1, 240\n143, 9.4, 310\n37, 2.2, 180\n112, 4.8, "
            "265\n64, 3, 220",
            unit="section",
        ),
        _spawning(
            "eggs",
            "The fish behind a season’s eggs.",
            indirect.EggProductionInput,
            "Dace, 2400000, 6000, 45, 50, 105, 300000, 250",
        ),
        _spawning(
            "nests",
            "The fish behind a count of nests or redds.",
            indirect.NestProductionInput,
            "Salmon, 180, 1.2, 30, 34, 0, 12, 0.1",
        ),
        Page(
            "change-in-ratio",
            "Change in ratio",
            "A known removal that changes the mix of two kinds, such as the sexes.",
            indirect.ChangeInRatioInput,
            forms.PasteForm,
            [
                Column(f"{n}_{kind}", f"{n.title()} {kind.upper()}")
                for n in ("before", "removed", "after")
                for kind in "xy"
            ],
            "Kinds X and Y in a sample before, X and Y removed, then X and Y in a sample after. "
            f"Fish added are negative. {ONE_OR_MANY}",
            "Pike, 150, 150, 300, 60, 90, 170",
        ),
        Page(
            "survival",
            "Survival from two batches",
            "The share that lived between the releases of two marked batches.",
            indirect.SurvivalInput,
            forms.PasteForm,
            _columns(
                first_marked="First marked",
                second_marked="Second marked",
                first_recaptured="First recaptured",
                second_recaptured="Second recaptured",
                caught="Caught",
            ),
            "The fish marked in the first and second batches, the recaptures of each and, if you "
            f"like, the whole catch. {ONE_OR_MANY}",
            "June to September, 300, 75, 35, 12, 250",
            answer_name="Survival",
        ),
    ]
}
