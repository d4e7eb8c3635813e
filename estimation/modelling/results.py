"""A stored fit's rows, for pages, downloads and the API."""

from collections.abc import Iterable
from typing import Any

from django.http import StreamingHttpResponse

from estimation.dynamics.outputs import rows_of
from estimation.dynamics.projection import Scenario, project
from estimation.models import DynamicsData, DynamicsFit
from estimation.tables import Row, as_cells
from fisheries_site.downloads import csv_bytes, download
from fisheries_site.findings import Finding, Refused

DATA_TABLES = ("fish", "abundance")
FISH_COLUMNS = ("year", "length_mm", "scale_age", "number", "length_to_mm", "age_class")


def table(fit: DynamicsFit, name: str) -> Iterable[Row]:
    return rows_of(name, fit, lambda: fit.data.observations.fish, fit.data.source_column)


def projection(fit: DynamicsFit, *, years: int, **factors: float) -> list[Row]:
    scenario = Scenario(**factors)
    if scenario.fecundity != 1 and "dependence" not in fit.state:
        message = (
            "In this fit, recruitment does not depend on eggs. To change fecundity, fit again "
            "with Beverton-Holt recruitment."
        )
        raise Refused(Finding("no_stock_curve", "fecundity", message))
    settings = {name: fit.options[name] for name in ("full_age", "seed")}
    last_year = fit.data.years[-1]["year"]
    return project(fit.state, scenario, last_year=last_year, years=years, **settings)


def as_csv(fit: DynamicsFit, name: str, rows: Iterable[Row]) -> StreamingHttpResponse:
    marks = {"reliable": fit.reliable} | ({"simulated": True} if fit.data.simulated else {})
    return download(csv_bytes(as_cells(rows, marks)), f"fit_{fit.pk}_{name}.csv")


def data_as_csv(data: DynamicsData, name: str) -> StreamingHttpResponse:
    """As `fit_dynamics` and the upload page read them."""
    header: Any = (*FISH_COLUMNS, data.source_column)
    if name == "abundance":
        header = ("year", "abundance", "se")
    label = "simulated_" * data.simulated
    return download(csv_bytes([header, *data.records[name]]), f"{label}data_{data.pk}_{name}.csv")
