"""A trend in density over years, at sites that come and go.

First each year gets an index, from fish = area × site's level × year's level. Then a line is fitted
through the logs of those, allowing both for their errors and for good and bad years that all sites
share. So the evidence is in the number of years, however many sites there are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtr, stdtr, stdtrit

from estimation.methods.results import TAIL, Z

LEAST_YEARS = 4
EMPTY_YEAR_FISH = 0.5  # stands in for none, which has no log


@dataclass(frozen=True)
class Trend:
    years: np.ndarray
    density_per_m2: np.ndarray  # over all the sites, as if each were fished every year
    log_se: np.ndarray
    line_per_m2: np.ndarray
    rate: float  # of change in the log, each year
    rate_se: float
    rate_reach: float  # half its 95% interval
    p: float


def comparable(sites: ArrayLike, years: ArrayLike, fish: ArrayLike) -> np.ndarray:
    """The visits that can show change: the most years that are linked by sites with fish.

    A zero links only one way. With no link back, a year would be infinitely better than another.
    """
    site, year = (np.unique(v, return_inverse=True)[1] for v in (sites, years))
    counts, node = np.asarray(fish), year.max() + 1 + site
    useful = (np.bincount(site, counts) > 0)[site] & (np.bincount(site) > 1)[site]
    both_ways = useful & ((counts > 0) | (np.bincount(year, counts * useful) == 0)[year])
    ends = np.append(year[useful], node[both_ways]), np.append(node[useful], year[both_ways])
    links = coo_array((np.ones(len(ends[0])), ends), (node.max() + 1,) * 2)
    part = connected_components(links, connection="strong")[1]
    largest = np.bincount(part[: year.max() + 1]).argmax()
    kept = useful & (part[year] == largest) & (part[node] == largest)
    if kept.any() and not kept.all():  # what is left may no longer hold together
        kept[kept] = comparable(site[kept], year[kept], counts[kept])
    return kept


def _indices(
    site: np.ndarray, year: np.ndarray, fish: np.ndarray, noise: np.ndarray, areas: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Log levels of sites and years, and the years' information. V = noise·μ + spread·μ²."""
    shape = site.max() + 1, year.max() + 1
    freedom, spread = len(fish) - sum(shape) + 1, 0.0
    of_site, of_year = (
        np.log(np.bincount(site, fish) / np.bincount(site, areas)),
        np.zeros(shape[1]),
    )
    for turn in range(600):
        mean = areas * np.exp(of_site[site] + of_year[year])
        weights = mean / (noise + spread * mean)
        table, scores = np.zeros(shape), weights * (fish / mean - 1)
        np.add.at(table, (site, year), weights)
        shares = table / table.sum(1, keepdims=True)
        information, by_site = np.diag(table.sum(0)) - table.T @ shares, np.bincount(site, scores)
        step = np.linalg.lstsq(information, np.bincount(year, scores) - by_site @ shares, 1e-12)[0]
        site_step = by_site / table.sum(1) - shares @ step
        size = max(abs(step).max(), abs(site_step).max())
        # Half steps, since the weights move too.
        of_year, of_site = of_year + step / max(2, size), of_site + site_step / max(2, size)
        # With few fish the spread and the levels can chase each other, so it is fixed in the end.
        if freedom > 0 and size < 1 and turn < 40:
            spread = (spread + _excess((fish / mean - 1) ** 2, noise / mean, freedom)) / 2
        if size < 1e-7 and turn > 20:
            break
    if size > 0.01:
        raise ArithmeticError("the yearly indices do not settle")
    return of_site, of_year, information


def _excess(squares: np.ndarray, known: np.ndarray, freedom: float) -> float:
    """The variance to add to what is known, for Pearson's χ² to equal its degrees of freedom."""

    def surplus(extra: float) -> float:
        return float((squares / (known + extra)).sum() - freedom)

    return brentq(surplus, 0, squares.sum() / freedom + 1) if surplus(0) > 0 else 0.0


def trend(
    sites: ArrayLike, years: ArrayLike, fish: ArrayLike, variances: ArrayLike, areas_m2: ArrayLike
) -> Trend:
    """From visits that are all `comparable`, in at least `LEAST_YEARS` years."""
    site, (calendar, year) = (
        np.unique(sites, return_inverse=True)[1],
        np.unique(years, return_inverse=True),
    )
    counts, errors, areas = (np.asarray(v, float) for v in (fish, variances, areas_m2))
    noise = np.where(counts > 0, errors / np.maximum(counts, 1e-9), 0)
    noise = 1 + np.where(counts > 0, noise, np.median(noise[counts > 0]))
    is_empty = (np.bincount(year, counts) == 0)[year]
    counts = counts + is_empty * EMPTY_YEAR_FISH / np.bincount(year)[year]
    of_site, of_year, information = _indices(site, year, counts, noise, areas)

    # Along these axes the indices' errors are independent. The first is only their mean.
    precision, axes = (part[..., 1:] for part in np.linalg.eigh(information))
    known, index, time = 1 / precision, of_year @ axes, calendar @ axes
    freedom, extra = len(calendar) - 2, 0.0
    for _ in range(30):
        weights = 1 / (known + extra)
        rate = weights * time @ index / (weights @ time**2)
        squares = (index - rate * time) ** 2
        extra = _excess(squares, known, freedom)
    se = np.sqrt(weights @ squares / freedom / (weights @ time**2))
    least_se = (precision @ time**2) ** -0.5  # a few years can fall in line by chance
    site_areas = np.bincount(site, areas) / np.bincount(site)
    level = np.average(np.exp(of_site), weights=site_areas)
    year_weights = axes**2 @ (known + extra)
    rise = rate * (calendar - calendar.mean())
    return Trend(
        calendar,
        level * np.exp(of_year),
        np.sqrt(axes**2 @ known),
        level * np.exp(np.average(of_year - rise, weights=1 / year_weights) + rise),
        float(rate),
        float(max(se, least_se)),
        float(max(stdtrit(freedom, 1 - TAIL) * se, Z * least_se)),
        float(2 * max(stdtr(freedom, -abs(rate) / max(se, 1e-12)), ndtr(-abs(rate) / least_se))),
    )
