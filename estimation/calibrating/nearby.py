"""Spatial and temporal calibration: Wyatt and Lacey (1999), sections 2.3 and 2.4."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from estimation.calibrating.spec import Local
from estimation.calibrating.terms import Conditions
from estimation.methods.local import Evidence, shared_variance, updated_beta

# Our assumptions.
WIDE_M, MOST_NEIGHBOURS = 5, 40
ASSUMED_SHARE, MOST_SHARED = 0.3, 0.9


def round_of(row: Conditions) -> Hashable:
    """A river's surveys of one year and habitat type: one main substrate, and wide or narrow."""
    width_m, year = row["width_m"], row["date"] and row["date"].year
    place = row["river_id"] or ("site", row["site_id"])
    return place, year, row["substrate"], width_m and width_m >= WIDE_M


def variance_shares(rows: Sequence[Conditions], evidence: Evidence) -> dict[str, Any]:
    """For `site` and `occasion`: the share to use, and its `_limits` if it was estimated."""
    found: dict[str, Any] = {}
    for name, key_of in (("site", lambda row: row["site_id"]), ("occasion", round_of)):
        numbers: dict[Hashable, int] = {}
        share = shared_variance(
            evidence, [numbers.setdefault(key_of(r), len(numbers)) for r in rows]
        )
        found[name] = share.estimate if share else ASSUMED_SHARE
        found[f"{name}_limits"] = share and [share.lower, share.upper]
    excess = max((found["site"] + found["occasion"]) / MOST_SHARED, 1)
    return found | {name: found[name] / excess for name in ("site", "occasion")}


def with_neighbours(
    survey: Conditions,
    prior: tuple[float, float],
    rows: Sequence[Conditions],
    evidence: Evidence,
    local: str,
    shares: Mapping[str, Any],
) -> tuple[float, float, int]:
    """The survey's α and β given some depletions on its river, and how many were used."""

    def is_near(row: Conditions) -> bool:
        is_earlier = row["site_id"] == survey["site_id"] and row["date"] <= survey["date"]
        return row["survey_id"] != survey["survey_id"] and (
            (local != Local.SPATIAL and is_earlier)
            or (local != Local.TEMPORAL and round_of(row) == own_round)
        )

    own_round = round_of(survey)
    near = [i for i, row in enumerate(rows) if evidence.precision[i] and is_near(row)]
    near = sorted(near, key=lambda i: abs(rows[i]["date"] - survey["date"]))[:MOST_NEIGHBOURS]
    if not near:
        return *prior, 0
    keys = [(row["site_id"], round_of(row)) for row in [survey, *(rows[i] for i in near)]]
    correlation = np.array(
        [
            [shares["site"] * (a[0] == b[0]) + shares["occasion"] * (a[1] == b[1]) for b in keys]
            for a in keys
        ],
        dtype=float,
    )
    np.fill_diagonal(correlation, 1)
    chosen = Evidence(evidence.reading[near], evidence.precision[near])
    return *updated_beta(*prior, chosen, correlation), len(near)
