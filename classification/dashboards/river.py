"""A river's sites in order, for its grid of years and its profile."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial.distance import cdist

from classification.dashboards.listing import Listing, rounded
from classification.dashboards.scope import Scope, years_of
from classification.histories import Wholes
from estimation.methods.catches import Floats

MOST_TO_CHAIN = 1_500
KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Course:
    site_ids: Wholes  # rising
    distances_km: Floats  # NaN where a site cannot be placed
    basis: str  # "source"; or, from positions, "upstream_site" or "either_end"

    @property
    def order(self) -> Wholes:
        """Positions in `site_ids`, going downstream."""
        return np.argsort(self.distances_km, kind="stable")

    def distances_of(self, site_ids: Wholes) -> Floats:
        known = dict(zip(self.site_ids.tolist(), self.distances_km.tolist(), strict=True))
        return np.array([known.get(pk, np.nan) for pk in site_ids.tolist()])


def course_of(scope: Scope) -> Course:
    """By distance from the source. Where most sites have none, as in NFPD, by their positions."""
    names = ("pk", "distance_from_source_km", "altitude_m", "latitude", "longitude")
    rows = np.array(scope.sites.order_by("pk").values_list(*names), float).reshape(-1, len(names))
    ids, from_source, altitudes = rows[:, 0].astype(np.int64), rows[:, 1], rows[:, 2]
    is_placed = ~np.isnan(rows[:, 3])
    if (
        not 2 <= is_placed.sum() <= MOST_TO_CHAIN
        or 2 * np.isfinite(from_source).sum() >= is_placed.sum()
    ):
        return Course(ids, from_source, "source")
    along = np.full(len(ids), np.nan)
    along[is_placed] = chained_km(rows[is_placed, 3], rows[is_placed, 4])
    for downstream in (from_source, -altitudes):
        both = is_placed & np.isfinite(downstream)
        if both.sum() > 1 and (slope := np.cov(along[both], downstream[both])[0, 1]):
            return Course(ids, along if slope > 0 else np.nanmax(along) - along, "upstream_site")
    return Course(ids, along, "either_end")


def chained_km(latitudes: Floats, longitudes: Floats) -> Floats:
    """From one end of the shortest network of straight lines that joins the sites."""
    across = longitudes * np.cos(np.radians(latitudes.mean()))
    points = KM_PER_DEGREE * np.column_stack([latitudes, across])
    # To SciPy, a length of zero is no line at all.
    tree = minimum_spanning_tree(cdist(points, points) + 1e-6)
    end = shortest_path(tree, directed=False, indices=0).argmax()
    return shortest_path(tree, directed=False, indices=end).round(2)


def profile(scope: Scope, course: Course) -> Listing:
    """Each site's density, going downstream."""
    records = scope.standings.compress(np.isfinite(scope.standings["density"]))
    distances = course.distances_of(records["site"].astype(np.int64))
    basis = np.full(len(records), course.basis)
    extras = {"distance_km": (distances, rounded), "distance_from": (basis, str)}
    return Listing(scope, records, extras).in_order(np.argsort(distances, kind="stable"))  # type: ignore[arg-type]


def site_years(scope: Scope, site_ids: Wholes | None = None) -> Listing:
    records = scope.yearly
    if site_ids is not None:
        records = records.compress(np.isin(records["site"], site_ids))
    return Listing(scope, records, {"year": (years_of(records), int)})
