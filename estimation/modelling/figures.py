"""The figures of Wyatt, Sedgwick and Burrough (2007), drawn from a fit's tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from estimation.dynamics.intervals import Row
from estimation.dynamics.options import CHOICES, PROCESSES
from estimation.dynamics.outputs import table_of
from estimation.dynamics.wording import with_limits as change_with_limits
from estimation.models import DynamicsFit
from fisheries_site.display import figures, percent
from fisheries_site.figures import Figure, Layer

STRENGTHS = {
    "above": ("above", "Above average"),
    "average": ("faint", "Not clearly either"),
    "below": ("below", "Below average"),
}
LIMITS = "95% interval"


def _whole_percent(value: float) -> str:
    return f"{value:.0%}"


def _with_limits(row: Row, name: str, show: Callable[[float], str] = figures) -> str:
    return f"{show(row[name])} ({show(row[f'{name}_lower'])} to {show(row[f'{name}_upper'])})"


def _pairs(rows: Iterable[Row], x: str, y: str) -> list[tuple[Any, ...]]:
    return [(row[x], row[y]) for row in rows]


def _limits(rows: Iterable[Row], x: str, y: str) -> list[tuple[Any, ...]]:
    return [(row[x], row[f"{y}_lower"], row[f"{y}_upper"]) for row in rows]


def _ribbon(rows: list[Row], x: str, y: str, style: str = "main", label: str = "") -> list[Layer]:
    return [
        Layer("band", _limits(rows, x, y), style),
        Layer("line", _pairs(rows, x, y), style, label),
    ]


def grouped(rows: Iterable[Row], name: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[name]].append(row)
    return dict(sorted(groups.items()))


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
        cells = [(row["year"], _with_limits(row, name, show)) for row in rows]
        header = ["Year", f"Estimate ({LIMITS})"]
        return Figure(
            label, "Year", _ribbon(rows, "year", name), header, cells, y_values=[0], **options
        )

    def stock(self) -> Figure:
        return self._by_year("stock", f"{self.stock_name}, {self.unit}", self.years)

    def survival(self) -> Figure:
        """The last year's is only a forecast, so is left to the download."""
        label = "Share that survive to the next year"
        return self._by_year("survival", label, self.years[:-1], show_y=_whole_percent)

    def recruitment(self, age: int = 0) -> Figure:
        rows = self.by_age[age]
        layers = [
            Layer(
                "bars",
                _pairs((r for r in rows if r["strength"] == name), "cohort", "number"),
                *look,
            )
            for name, look in STRENGTHS.items()
        ]
        return Figure(
            f"Each cohort at age {age}, {self.unit}",
            "Year of birth",
            [*layers, Layer("whiskers", _limits(rows, "cohort", "number"), "seen")],
            ["Born", f"Estimate ({LIMITS})", "Chance above average"],
            [
                (row["cohort"], _with_limits(row, "number"), percent(row["chance_above_average"]))
                for row in rows
            ],
            y_values=[0],
        )

    def stock_and_recruitment(self) -> Figure:
        points, curve = self.table("stock_recruitment"), self.table("stock_curve")
        has_eggs = self.fit.options["recruitment"] == "beverton_holt"
        label = f"{'Eggs of the stock' if has_eggs else self.stock_name} a year before"
        layers = [
            *_ribbon(
                curve, "stock", "recruitment", label="Beverton-Holt" if has_eggs else "Constant"
            ),
            Layer("whiskers", _limits(points, "stock", "recruitment"), "faint"),
            Layer("spans", _limits(points, "recruitment", "stock"), "faint"),
            Layer("points", _pairs(points, "stock", "recruitment"), "seen", "A cohort"),
        ]
        cells = [
            (r["cohort"], _with_limits(r, "stock"), _with_limits(r, "recruitment")) for r in points
        ]
        header = ["Born", label, "Recruits"]
        return Figure(
            f"Recruits, {self.unit}", label, layers, header, cells, x_step=None, y_values=[0]
        )

    def _by_year_and_age(self, name: str) -> tuple[list[str], list[list[Any]]]:
        by_year = grouped(self.table("ages"), "year")
        cells = [[year, *(_with_limits(row, name) for row in own)] for year, own in by_year.items()]
        return ["Year", *(f"Age {self.age_name(age)}" for age in self.by_age)], cells

    def cohorts(self) -> Figure:
        last = self.plus_age - 1
        lives = grouped((row for row in self.table("ages") if row["age"] <= last), "cohort")
        layers = [
            Layer("line", _pairs(life, "year", "number"), "faint thin") for life in lives.values()
        ]
        layers[0].label = "One cohort"
        layers += _ribbon(self.by_age[0], "year", "number", label="Age 0")
        layers += _ribbon(self.by_age[last], "year", "number", "other", f"Age {last}")
        label = f"Numbers on a log scale, {self.unit}"
        return Figure(label, "Year", layers, *self._by_year_and_age("number"), is_log=True)

    def growth(self) -> Figure:
        layers = []
        for age, rows in self.by_age.items():
            style = "main" if age == 0 else "other" if age == self.plus_age else "faint"
            label = "Ages between" * (age == 1) if style == "faint" else f"Age {self.age_name(age)}"
            layers += _ribbon(rows, "year", "length_mm", style, label)
        return Figure("Mean length (mm)", "Year", layers, *self._by_year_and_age("length_mm"))

    def efficiency(self) -> Figure:
        rows = self.table("efficiency")
        young, old = rows[: self.fit.options["full_age"]], rows[self.fit.options["full_age"] :]
        layers = [
            Layer("bars", _pairs(young, "age", "sampled"), "below", "Partly sampled"),
            Layer("bars", _pairs(old, "age", "sampled"), "above", "Fully sampled"),
            *_ribbon(rows, "age", "present", "seen", "Present"),
        ]
        cells = [
            (
                self.age_name(r["age"]),
                _with_limits(r, "present"),
                _with_limits(r, "efficiency", _whole_percent),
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
            *_ribbon(self.years, "year", "abundance", label="The model"),
            Layer("whiskers", [(x, max(y - by, 0), y + by) for x, y, by in errors], "seen"),
            Layer("points", _pairs(seen, "year", "observed_abundance"), "seen", "The surveys"),
        ]
        cells = [
            (row["year"], figures(row["observed_abundance"]), _with_limits(row, "abundance"))
            for row in self.years
        ]
        header = ["Year", "Surveys", f"Model ({LIMITS})"]
        return Figure(f"Catchable fish, {self.unit}", "Year", layers, header, cells, y_values=[0])

    def year_classes(self) -> Figure:
        rows = self.table("cohorts")
        layers = [
            Layer(
                "bars", _pairs(rows, "cohort", "conventional_index"), "faint", "Conventional index"
            ),
            Layer("whiskers", _limits(rows, "cohort", "model_index")),
            Layer("points", _pairs(rows, "cohort", "model_index"), label="The model"),
        ]
        cells = [
            (row["cohort"], figures(row["conventional_index"]), _with_limits(row, "model_index"))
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
                    _whole_percent,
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
        layers = _ribbon(self.years, "year", "stock", "seen", "As fitted")
        layers += _ribbon(rows, "year", "unchanged_stock", label="With no change")
        if is_changed:
            layers += _ribbon(rows, "year", "stock", "other", "With your changes")
        cells = [
            [row["year"], _with_limits(row, "unchanged_stock")]
            + [_with_limits(row, "stock"), change_with_limits(row, "difference")] * is_changed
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
        show = _whole_percent if name == "survival" else figures
        tables = [rows[:-1] if name == "survival" else rows for rows in both]
        names = [f"Fit {fit.pk}" + " (unreliable)" * (not fit.reliable) for fit in fits]
        layers = [
            layer
            for rows, style, key in zip(tables, ("main", "other"), names, strict=True)
            for layer in _ribbon(rows, "year", name, style, key)
        ]
        texts = [{row["year"]: _with_limits(row, name, show) for row in rows} for rows in tables]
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
