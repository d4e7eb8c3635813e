"""Selected catches as the arrays that the methods take."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from estimation.calibrating.selecting import Row
from estimation.calibrating.terms import CATEGORIES, Term, factor_value, variables_in
from estimation.methods.catches import Floats, Rows, padded
from estimation.methods.removal import carle_strub

SAMPLE_MINUTES = 5


@dataclass(frozen=True)
class Design:
    """The first column is the constant. A category has one for each level but its commonest."""

    terms: list[Term]
    columns: list[Term]
    owners: list[Term]  # the term of each column
    levels: dict[str, list[str]]
    matrix: Floats

    @classmethod
    def of(cls, terms: list[Term], rows: list[Row]) -> "Design":
        levels = {
            variable: [level for level, _ in Counter(row[variable] for row in rows).most_common()]
            for variable in variables_in(terms)
            if variable in CATEGORIES
        }

        def parts(factor: str) -> list[str]:
            # With one level its column stays, for the fit to report as constant.
            others = levels[factor][1:] or levels[factor] if factor in levels else []
            return [f"{factor}={level}" for level in others] or [factor]

        pairs = [(column, term) for term in [(), *terms] for column in product(*map(parts, term))]
        factors = {factor for column, _ in pairs for factor in column}
        values = {f: np.array([factor_value(f, row) for row in rows], dtype=float) for f in factors}
        ones = np.ones(len(rows))
        matrix = np.column_stack(
            [math.prod(map(values.__getitem__, c), start=ones) for c, _ in pairs]
        )
        return cls(
            terms, [column for column, _ in pairs], [term for _, term in pairs], levels, matrix
        )

    def first(self, count: int) -> "Design":
        """With only its first terms."""
        width = sum(owner in [(), *self.terms[:count]] for owner in self.owners)
        parts = self.columns[:width], self.owners[:width], self.levels, self.matrix[:, :width]
        return Design(self.terms[:count], *parts)


@dataclass(frozen=True)
class Data:
    rows: list[Row]
    efficiency: Design
    abundance: Design
    catches: Floats
    area_m2: Floats
    first: Floats  # the catch of pass 1, or of the timed sample
    population: Floats  # by Carle and Strub
    offset: Floats  # of the logit efficiency
    timed_area_m2: float | None  # what a timed sample's efficiency is for

    @classmethod
    def of(cls, rows: list[Row], efficiency: list[Term], abundance: list[Term]) -> "Data":
        catches = padded([row["catches"] for row in rows])
        area_m2 = np.array([row["fished_m2"] for row in rows])
        first, offset, timed_area_m2 = catches[:, 0], np.zeros(len(rows)), None
        if "timed_catch" in rows[0]:
            first = np.array([row["timed_catch"] for row in rows], dtype=float)
            timed_area_m2 = float(f"{np.median(area_m2):.2g}")
            minutes = np.array([row["minutes"] for row in rows])
            offset = np.log(minutes / SAMPLE_MINUTES * timed_area_m2 / area_m2)
        population = np.maximum(carle_strub(catches).estimate, first)
        designs = Design.of(efficiency, rows), Design.of(abundance, rows)
        return cls(rows, *designs, catches, area_m2, first, population, offset, timed_area_m2)

    def __getitem__(self, chosen: Rows) -> "Data":
        arrays = ("catches", "area_m2", "first", "population", "offset")
        parts: dict[str, Any] = {name: getattr(self, name)[chosen] for name in arrays}
        for name, design in (("efficiency", self.efficiency), ("abundance", self.abundance)):
            parts[name] = replace(design, matrix=design.matrix[chosen])
        return replace(self, rows=[self.rows[index] for index in chosen], **parts)

    @property
    def rivers(self) -> list[int]:
        """A site with no river counts as one of its own."""
        return [row["river_id"] or -row["site_id"] for row in self.rows]
