"""The figures of Wyatt, Sedgwick and Burrough (2007), drawn from a fit's tables."""

from collections import defaultdict
from typing import Any

from estimation.dynamics.options import CHOICES, PROCESSES
from estimation.models import DynamicsFit
from estimation.phrases import with_limits
from estimation.tables import Row, table_of
from fisheries_site.display import figures, percent
from fisheries_site.figures import (
    Figure,
    Layer,
    grouped,
    in_brackets,
    limits,
    pairs,
    ribbon,
    whole_percent,
)

STRENGTHS = {
    "above": ("above", "Above average"),
    "average": ("faint", "Not clearly either"),
    "below": ("below", "Below average"),
}
LIMITS = "95% interval"


class Figures:
    def __init__(self, fit: DynamicsFit) -> None:
        self.fit, self.unit, self.plus_age = fit, fit.data.unit, fit.options["plus_age"]
        self.years, self.by_age = self.table("years"), grouped(self.table("ages"), "age")
        full_age = fit.options["full_age"]
        self.stock_name = f"Fish aged {full_age} and over" if full_age else "All fish"

    def table(self, name: str) -> list[Row]:
        return table_of(self.fit.tables, name)

    def age_name(self, age: int) -> str:
        return f"{age} and over" if age == self.plus_age else str(age)

    def _by_year(self, name: str, label: str, rows: list[Row], **options: Any) -> Figure:
        show = options.get("show_y", figures)
        cells = [(row["year"], in_brackets(row, name, show)) for row in rows]
        header = ["Year", f"Estimate ({LIMITS})"]
        return Figure(
            label, "Year", ribbon(rows, "year", name), header, cells, y_values=[0], **options
        )

    def stock(self) -> Figure:
        return self._by_year("stock", f"{self.stock_name}, {self.unit}", self.years)

    def survival(self) -> Figure:
        """The last year's is only a forecast, so is left to the download."""
        label = "Share that survive to the next year"
        return self._by_year("survival", label, self.years[:-1], show_y=whole_percent)

    def recruitment(self, age: int = 0) -> Figure:
        rows = self.by_age[age]
        layers = [
            Layer(
                "bars",
                pairs((r for r in rows if r["strength"] == name), "cohort", "number"),
                *look,
            )
            for name, look in STRENGTHS.items()
        ]
        return Figure(
            f"Each cohort at age {age}, {self.unit}",
            "Year of birth",
            [*layers, Layer("whiskers", limits(rows, "cohort", "number"), "seen")],
            ["Born", f"Estimate ({LIMITS})", "Chance above average"],
            [
                (row["cohort"], in_brackets(row, "number"), percent(row["chance_above_average"]))
                for row in rows
            ],
            y_values=[0],
        )

    def stock_and_recruitment(self) -> Figure:
        points, curve = self.table("stock_recruitment"), self.table("stock_curve")
        has_eggs = self.fit.options["recruitment"] == "beverton_holt"
        label = f"{'Eggs of the stock' if has_eggs else self.stock_name} a year before"
        layers = [
            *ribbon(
                curve, "stock", "recruitment", label="Beverton-Holt" if has_eggs else "Constant"
            ),
            Layer("whiskers", limits(points, "stock", "recruitment"), "faint"),
            Layer("spans", limits(points, "recruitment", "stock"), "faint"),
            Layer("points", pairs(points, "stock", "recruitment"), "seen", "A cohort"),
        ]
        cells = [
            (r["cohort"], in_brackets(r, "stock"), in_brackets(r, "recruitment")) for r in points
        ]
        header = ["Born", label, "Recruits"]
        return Figure(
            f"Recruits, {self.unit}", label, layers, header, cells, x_step=None, y_values=[0]
        )

    def _by_year_and_age(self, name: str) -> tuple[list[str], list[list[Any]]]:
        by_year = grouped(self.table("ages"), "year")
        cells = [[year, *(in_brackets(row, name) for row in own)] for year, own in by_year.items()]
        return ["Year", *(f"Age {self.age_name(age)}" for age in self.by_age)], cells

    def cohorts(self) -> Figure:
        last = self.plus_age - 1
        lives = grouped((row for row in self.table("ages") if row["age"] <= last), "cohort")
        layers = [
            Layer("line", pairs(life, "year", "number"), "faint thin") for life in lives.values()
        ]
        layers[0].label = "One cohort"
        layers += ribbon(self.by_age[0], "year", "number", label="Age 0")
        layers += ribbon(self.by_age[last], "year", "number", "other", f"Age {last}")
        label = f"Numbers on a log scale, {self.unit}"
        return Figure(label, "Year", layers, *self._by_year_and_age("number"), is_log=True)

    def growth(self) -> Figure:
        layers = []
        for age, rows in self.by_age.items():
            style = "main" if age == 0 else "other" if age == self.plus_age else "faint"
            label = "Ages between" * (age == 1) if style == "faint" else f"Age {self.age_name(age)}"
            layers += ribbon(rows, "year", "length_mm", style, label)
        return Figure("Mean length (mm)", "Year", layers, *self._by_year_and_age("length_mm"))

    def efficiency(self) -> Figure:
        rows = self.table("efficiency")
        young, old = rows[: self.fit.options["full_age"]], rows[self.fit.options["full_age"] :]
        layers = [
            Layer("bars", pairs(young, "age", "sampled"), "below", "Partly sampled"),
            Layer("bars", pairs(old, "age", "sampled"), "above", "Fully sampled"),
            *ribbon(rows, "age", "present", "seen", "Present"),
        ]
        cells = [
            (
                self.age_name(r["age"]),
                in_brackets(r, "present"),
                in_brackets(r, "efficiency", whole_percent),
            )
            for r in rows
        ]
        header = ["Age", "Present", f"Efficiency ({LIMITS})"]
        return Figure(
            f"In an average year, {self.unit}", "Age", layers, header, cells, y_values=[0]
        )

    def abundance(self) -> Figure:
        seen = [row for row in self.years if row["observed_abundance"] is not None]
        errors = [(r["year"], r["observed_abundance"], 1.96 * r["observed_se"]) for r in seen]
        layers = [
            *ribbon(self.years, "year", "abundance", label="The model"),
            Layer("whiskers", [(x, max(y - by, 0), y + by) for x, y, by in errors], "seen"),
            Layer("points", pairs(seen, "year", "observed_abundance"), "seen", "The surveys"),
        ]
        cells = [
            (row["year"], figures(row["observed_abundance"]), in_brackets(row, "abundance"))
            for row in self.years
        ]
        header = ["Year", "Surveys", f"Model ({LIMITS})"]
        return Figure(f"Catchable fish, {self.unit}", "Year", layers, header, cells, y_values=[0])

    def year_classes(self) -> Figure:
        rows = self.table("cohorts")
        layers = [
            Layer(
                "bars", pairs(rows, "cohort", "conventional_index"), "faint", "Conventional index"
            ),
            Layer("whiskers", limits(rows, "cohort", "model_index")),
            Layer("points", pairs(rows, "cohort", "model_index"), label="The model"),
        ]
        cells = [
            (row["cohort"], figures(row["conventional_index"]), in_brackets(row, "model_index"))
            for row in rows
        ]
        header = ["Born", "Conventional", f"Model ({LIMITS})"]
        return Figure("Strength, where 100 is the mean", "Year of birth", layers, header, cells)

    def _band_mm(self) -> float:
        first, second = self.table("lengths")[:2]
        return second["length_mm"] - first["length_mm"]

    def lengths(self) -> list[Figure]:
        """One for each year. A cohort keeps its colour as it grows."""
        charts, band_mm = [], self._band_mm()
        for year, rows in grouped(self.table("lengths"), "year").items():
            layers, tops = [], [0.0] * len(rows)
            for age in self.by_age:
                bases, tops = (
                    tops,
                    [top + row[f"age_{age}"] for top, row in zip(tops, rows, strict=True)],
                )
                edges = zip((row["length_mm"] for row in rows), bases, tops, strict=True)
                style = "faint" if age == self.plus_age else f"hue-{(year - age) % 7}"
                layers.append(
                    Layer("band", [e for e in edges if e[2] - e[1] > 0], f"solid {style}")
                )
            steps = [
                (row["length_mm"] + side * band_mm / 2, row["observed_share"])
                for row in rows
                for side in (-1, 1)
            ]
            fish = round(sum(row["fish"] for row in rows))
            cells = [
                (
                    figures(r["length_mm"]),
                    figures(r["fish"]),
                    figures(round(fish * r["predicted_share"], 1)),
                )
                if fish
                else (figures(r["length_mm"]), "–", f"{r['predicted_share']:.1%}")
                for r in rows
                if r["fish"] or r["predicted_share"] > 0.001
            ]
            charts.append(
                Figure(
                    f"{year}: " + (f"{fish:,} fish" if fish else "no fish measured"),
                    "Length (mm)",
                    [*layers, Layer("line", steps, "seen thin")],
                    ["Length (mm)", "Seen", "Predicted"],
                    cells,
                    whole_percent,
                    x_step=band_mm,
                    height=110,
                )
            )
        return charts

    def readings(self, year: int) -> list[Figure]:
        """The fish that were read, by length: as read, and as the model ages them."""
        own = [row for row in self.table("readings") if row["year"] == year]
        charts, band_mm, ages = [], self._band_mm(), sorted({row["age"] for row in own})
        for name, label in (
            ("read", "Fish by scale reading"),
            ("estimated", "Fish by estimated age"),
        ):
            layers, heights = [], defaultdict[float, float](float)
            for age, rows in grouped(own, "age").items():
                bars = []
                for row in rows:
                    base = heights[row["length_mm"]]
                    heights[row["length_mm"]] += row[name]
                    bars.append((row["length_mm"], base + row[name], base))
                layers.append(Layer("bars", bars, f"hue-{age % 8}", self.age_name(age)))
            known = {(row["length_mm"], row["age"]): row[name] for row in own}
            cells = [
                [figures(mm), *(figures(round(known.get((mm, age), 0), 1)) for age in ages)]
                for mm in sorted(heights)
            ]
            header = ["Length (mm)", *(f"Age {self.age_name(age)}" for age in ages)]
            tallest = [
                float(sum(r["read"] for r in rows)) for rows in grouped(own, "length_mm").values()
            ]
            charts.append(
                Figure(
                    label,
                    "Length (mm)",
                    layers,
                    header,
                    cells,
                    x_step=band_mm,
                    bar_width=0.9 * band_mm,
                    y_values=[height + 0.1 for height in tallest],
                )
            )
        return charts

    def projection(self, rows: list[Row], is_changed: bool) -> Figure:
        layers = ribbon(self.years, "year", "stock", "seen", "As fitted")
        layers += ribbon(rows, "year", "unchanged_stock", label="With no change")
        if is_changed:
            layers += ribbon(rows, "year", "stock", "other", "With your changes")
        cells = [
            [row["year"], in_brackets(row, "unchanged_stock")]
            + [in_brackets(row, "stock"), with_limits(row, "difference")] * is_changed
            for row in rows
        ]
        header = ["Year", "With no change", *["With your changes", "Difference"] * is_changed]
        label = f"{self.stock_name}, {self.unit}"
        return Figure(label, "Year", layers, header, cells, height=260, y_values=[0])


def side_by_side(fits: list[DynamicsFit]) -> dict[str, Figure]:
    charts, both = {}, [table_of(fit.tables, "years") for fit in fits]
    for name, label in (
        ("stock", "Fully sampled fish"),
        ("recruitment", "Recruits at age 0"),
        ("survival", "Share that survive to the next year"),
    ):
        show = whole_percent if name == "survival" else figures
        tables = [rows[:-1] if name == "survival" else rows for rows in both]
        names = [f"Fit {fit.pk}" + " (unreliable)" * (not fit.reliable) for fit in fits]
        layers = [
            layer
            for rows, style, key in zip(tables, ("main", "other"), names, strict=True)
            for layer in ribbon(rows, "year", name, style, key)
        ]
        texts = [{row["year"]: in_brackets(row, name, show) for row in rows} for rows in tables]
        cells = [[y, *(own.get(y, "–") for own in texts)] for y in sorted({*texts[0], *texts[1]})]
        charts[name] = Figure(label, "Year", layers, ["Year", *names], cells, show, y_values=[0])
    return charts


def option_facts(options: Row) -> list[tuple[str, str]]:
    named = {name: choices[options[name]] for name, choices in CHOICES.items()}
    if options["maturity"]:
        shares = " ".join(map(figures, options["maturity"]))
        eggs = f"{options['fecundity_a']:g} × mm ^ {options['fecundity_b']:g}"
        named["recruitment"] += f", maturity {shares}, eggs {eggs}"
    covariates = [
        f"{name} in {process}" for process in PROCESSES for name in options[f"{process}_covariates"]
    ]
    doubt = f", with a doubt of {options['reading_doubt']:g}" * (options["reading"] != "perfect")
    return [
        ("Recruitment", named["recruitment"]),
        ("Survival", named["survival"]),
        ("Growth", f"{named['curve']}, {named['growth'].lower()}"),
        ("Modes of length at age", str(options["modes"])),
        ("First fully sampled age", str(options["full_age"])),
        ("Plus group", str(options["plus_age"])),
        ("Scale reading", named["reading"] + doubt),
        ("Covariates", ", ".join(covariates) or "None"),
        ("Seed", str(options["seed"])),
    ]
