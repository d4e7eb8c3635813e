"""The terms of a model, read against a fixed list. Nothing that a user types is ever evaluated."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from surveys.models import Site, Survey
from surveys.words import quoted

# A product of factors, each such as width_m, log(width_m), flow or, in a fitted model, flow=high.
Term = tuple[str, ...]
Conditions = Mapping[str, Any]

OF_SITE = ("gradient_m_km", "distance_from_source_km", "altitude_m", "sea_trout_access")
NUMBERS = (
    *["width_m", "depth_cm", "conductivity_us_cm", "temperature_c", "cover_percent", "length_m"],
    *["area_m2", "anodes", "voltage_v", "crew_size", *OF_SITE[:3]],
)
FLAGS = ("stop_nets", "sea_trout_access")
CATEGORIES = ("flow", "turbidity", "substrate", "current_type", "direction", "platform")
VARIABLES = (*NUMBERS, *FLAGS, *CATEGORIES)
MAX_TERMS, MAX_FACTORS, MAX_TEXT = 12, 3, 500


def parse_terms(text: str) -> list[Term]:
    """Such as "log(width_m) + depth_cm^2 + flow*anodes". A failure is a ValueError."""
    if len(text) > MAX_TEXT:
        raise ValueError(f"Terms can have at most {MAX_TEXT} characters.")
    packed = re.sub(r"\s+", "", text.lower()).replace("**", "^").replace("²", "^2")
    terms: list[Term] = []
    for part in packed.split("+") if packed else []:
        crossed = [_product(piece) for piece in part.split("*")] if part != "1" else []
        if sum(map(len, crossed)) > MAX_FACTORS:
            raise ValueError(f"{quoted(part)} multiplies more than {MAX_FACTORS} things.")
        for size in range(1, len(crossed) + 1):
            terms += [tuple(sorted(sum(some, ()))) for some in combinations(crossed, size)]
    if len(terms := list(dict.fromkeys(terms))) > MAX_TERMS:
        raise ValueError(f"A model can have at most {MAX_TERMS} terms.")
    return terms


def _product(text: str) -> Term:
    factors = []
    for piece in text.split(":"):
        piece = piece[2:-1] if piece.startswith("i(") and piece.endswith(")") else piece
        factor = re.sub(r"^ln\(", "log(", piece.removesuffix("^2"))
        variable = variable_of(factor)
        if variable not in VARIABLES or factor not in (variable, f"log({variable})"):
            close = difflib.get_close_matches(variable, VARIABLES, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"Use: {', '.join(VARIABLES)}."
            form = "Write x, log(x), x^2, x:y or x*y, joined by +."
            raise ValueError(
                f"{quoted(piece)} is not a term. {form if variable in VARIABLES else hint}"
            )
        if variable not in NUMBERS and piece != variable:
            raise ValueError(f"{variable} is not a number, so it has no log or square.")
        factors += [factor] * (1 + piece.endswith("^2"))
    return tuple(factors)


def variable_of(factor: str) -> str:
    return factor.removeprefix("log(").removesuffix(")").partition("=")[0]


def variables_in(terms: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(variable_of(factor) for term in terms for factor in term))


def term_text(term: Iterable[str]) -> str:
    factors = list(term)
    return (
        f"{factors[0]}^2" if len(factors) == 2 == factors.count(factors[0]) else ":".join(factors)
    )


def terms_text(terms: Iterable[Term]) -> str:
    return " + ".join(map(term_text, terms))


def factor_value(factor: str, conditions: Conditions) -> float | None:
    """None if it was not recorded, or has no log."""
    value = conditions[variable_of(factor)]
    if value is None or value == "":
        return None
    if factor.startswith("log("):
        return math.log(value) if value > 0 else None
    return float(value == factor.partition("=")[2]) if isinstance(value, str) else float(value)


def label_of(variable: str) -> str:
    owner: Any = Site if variable in OF_SITE else Survey
    return str(owner._meta.get_field(variable).verbose_name)


def conditions_of(survey: Survey) -> dict[str, Any]:
    """What a calibration can depend on."""
    site = survey.site
    return {
        **{name: getattr(site if name in OF_SITE else survey, name) for name in VARIABLES},
        **{name: getattr(survey, name) for name in ("method", "part_width", "date")},
        **{"area_m2": survey.area_used_m2, "survey_id": survey.pk, "site_id": site.pk},
        **{"river_id": site.river_id, "region_id": site.region_id},
    }
