"""Each kind of assessment's chart."""

import math
from collections.abc import Callable

from classification.models import Assessment
from estimation.methods.results import Z
from estimation.methods.riverside import PRECISION_CLASSES
from estimation.tables import Row
from fisheries_site.figures import Figure, Layer, grouped, limits, pairs, whole_percent

Tables = dict[str, list[Row]]


def _stock(assessment: Assessment, tables: Tables) -> Figure:
    rows = tables["sections"]
    has_areas, layers = all(row["area_m2"] for row in rows), []
    for number, row in enumerate(rows, 1):
        scale = 100 / row["area_m2"] if has_areas else 1
        least, most = max(row["estimate"] - Z * row["se"], 0), row["estimate"] + Z * row["se"]
        row |= {"number": number, "y": scale * row["estimate"]}
        row |= {"y_lower": scale * least, "y_upper": scale * most}
    strata = grouped(rows, "stratum")
    for hue, (name, own) in enumerate(strata.items()):
        style = f"hue-{(4 + hue) % 8}"
        layers.append(Layer("bars", pairs(own, "number", "y"), style, name * (len(strata) > 1)))
    layers.append(Layer("whiskers", limits(rows, "number", "y"), "seen"))
    label = "Fish per 100 m²" if has_areas else "Fish"
    names = {row["number"]: row["section"][:8] for row in rows}
    return Figure(f"{label}, with 95% limits", "Section", layers, y_values=[0], x_names=names)


def _change(assessment: Assessment, tables: Tables) -> Figure:
    rows, settings = tables["pairs"], assessment.settings
    most = max(max(row["before"], row["after"]) for row in rows)
    layers = [
        Layer("line", [(0, 0), (most, most)], "faint dashed", "No change"),
        Layer("points", pairs(rows, "before", "after"), label="A section"),
    ]
    return Figure(
        f"Fish in {settings['after']}", f"Fish in {settings['before']}", layers, x_step=None
    )


def _trend(assessment: Assessment, tables: Tables) -> Figure:
    rows = tables["years"]
    top = 2 * max(row["density_per_100m2"] for row in rows)
    whiskers = [
        (x, low, min(high, top)) for x, low, high in limits(rows, "year", "density_per_100m2")
    ]
    layers = [
        Layer("line", pairs(rows, "year", "trend_per_100m2"), "other", "The trend"),
        Layer("whiskers", whiskers),
        Layer(
            "points",
            pairs(rows, "year", "density_per_100m2"),
            label="Each year, as if all the sites were fished",
        ),
    ]
    return Figure("Fish per 100 m²", "Year", layers, y_values=[0], height=230)


def _plan(assessment: Assessment, tables: Tables) -> Figure:
    figures, is_proportional = (
        assessment.summary["figures"],
        assessment.settings["draw"] == "proportional",
    )
    total = math.inf if is_proportional else figures["total_sections"]
    most = int(min(total, 2 * figures["draws"] + 10))
    counts = range(min(max(2, most // 15), most), most + 1, 1 + most // 200)
    curve = [(n, figures["effective_variation"] * math.sqrt(1 / n - 1 / total)) for n in counts]
    target = PRECISION_CLASSES[assessment.settings["precision_class"]][0]
    layers = [
        Layer("line", [(0, target), (most, target)], "faint dashed", "The aim"),
        Layer("line", curve, label="With no strata"),
        Layer("points", [(figures["draws"], figures["expected_precision"])], "other", "This plan"),
    ]
    label = "Standard error, as a share of the estimate"
    return Figure(label, "Sections drawn", layers, show_y=whole_percent, x_step=None, y_values=[0])


def _passes(assessment: Assessment, tables: Tables) -> Figure:
    rows, layers = [row | {"number": n} for n, row in enumerate(tables["mixtures"], 1)], []
    for name, style, label in (
        ("power", "hue-0", "Chance of detecting the decline"),
        ("precision", "hue-2", "Standard error of the total"),
        ("reach_misgraded", "hue-5", "Risk of misgrading the reach"),
        ("site_misgraded", "hue-1", "Risk of misgrading a site"),
    ):
        layers += [
            Layer(kind, pairs(rows, "number", name), style, label * (kind == "line"))
            for kind in ("line", "points")
        ]
    names = {row["number"]: f"{row['depletions']} + {row['single_passes']}" for row in rows}
    x_label = "Depletions + single passes"
    return Figure(
        "What each mixture gives",
        x_label,
        layers,
        show_y=whole_percent,
        y_values=[0],
        x_names=names,
    )


CHARTS: dict[str, Callable[[Assessment, Tables], Figure]] = {
    "stock": _stock,
    "change": _change,
    "trend": _trend,
    "plan": _plan,
    "passes": _passes,
}
