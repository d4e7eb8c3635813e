"""Adding terms one at a time, for as long as the cross-validated score clearly gains."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from classification.calibrating.validation import Marker, hold_out
from estimation.calibrating.design import Data, Design
from estimation.calibrating.diagnostics import PARTS
from estimation.calibrating.selecting import Row, why_lacking
from estimation.calibrating.spec import Spec
from estimation.calibrating.terms import (
    MAX_TERMS,
    NUMBERS,
    VARIABLES,
    Term,
    term_text,
    terms_text,
)
from estimation.methods.catches import Floats

# Our assumptions.
MOST_SURVEYS, MOST_ADDED, LEAST_RECORDED = 2_000, 5, 0.9
LOGGED = ("width_m", "depth_cm", "conductivity_us_cm", "distance_from_source_km")
# A long stretch is often chosen because fish are few, so neither says what a site should hold.
NOT_SEARCHED = ("length_m", "area_m2")


def _usable_terms(rows: list[Row]) -> tuple[list[Term], list[Row]]:
    """Those that vary, as long as nine tenths of the surveys have them all."""
    terms, kept = list[Term](), rows
    for variable in VARIABLES:
        term = (f"log({variable})" if variable in LOGGED else variable,)
        having = [row for row in kept if not why_lacking(row, [term])]
        is_varied = len({row[variable] for row in having}) > 1
        if is_varied and len(having) >= LEAST_RECORDED * len(rows) and variable not in NOT_SEARCHED:
            terms, kept = [*terms, term], having
    return terms, kept


def _candidates(singles: list[Term], chosen: list[Term]) -> list[Term]:
    """Squares and interactions are tried once their parts are in."""
    present = [term[0] for term in chosen if len(term) == 1]
    numeric = [factor for factor in present if factor.removeprefix("log(").rstrip(")") in NUMBERS]
    products = [tuple(sorted((a, b))) for a in numeric for b in present]
    fresh = [term for term in dict.fromkeys([*singles, *products]) if term not in chosen]
    return fresh if len(chosen) < MAX_TERMS else []


def search_terms(
    spec: Spec, rows: list[Row], report: Callable[[float, str], None], on_step: Callable[[], None]
) -> tuple[Spec, list[list[Any]]]:
    """The model found, and its steps. A gain must be over twice its standard error."""
    singles, rows = _usable_terms(rows[:: 1 + len(rows) // MOST_SURVEYS])
    data = Data.of(rows, *spec.terms)
    marker = Marker(data, on_step)

    def losses(trial: Data) -> Floats | None:
        held = hold_out(spec, trial, on_step)
        return marker.losses(held.rows, held.expected) if len(held.rows) == len(rows) else None

    if (current := losses(data)) is None:
        return spec, []
    steps: list[list[Any]] = [["The terms given", "", float(current.mean())]]
    for done in range(MOST_ADDED):
        trials = [(p, term) for p in PARTS for term in _candidates(singles, getattr(data, p).terms)]
        best: tuple[Floats, Data, str, Term] | None = None
        for number, (part, term) in enumerate(trials):
            report(
                (done + number / len(trials)) / MOST_ADDED, f"Trying {term_text(term)} in {part}"
            )
            designs: Any = {part: Design.of([*getattr(data, part).terms, term], rows)}
            found = losses(trial := replace(data, **designs))
            if found is not None and (best is None or found.mean() < best[0].mean()):
                gain = current - found
                is_clear = gain.mean() > 2 * gain.std(ddof=1) / np.sqrt(len(gain))
                best = (found, trial, part, term) if is_clear else best
        if best is None:
            break
        current, data, part, term = best
        steps.append([f"+ {term_text(term)}", part, float(current.mean())])
    texts: Any = {part: terms_text(getattr(data, part).terms) for part in PARTS}
    return replace(spec, **texts), steps
