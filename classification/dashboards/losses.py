"""Species that a site used to hold, and that its last survey looked for and missed."""

from typing import Any

import numpy as np
from scipy.special import betaln

from classification.dashboards.listing import Listing, date_of
from classification.dashboards.scope import Scope, latest, years_of
from classification.histories import CATCHES, Records
from surveys.models import Species

LEAST_SIGHTINGS, LEAST_FISH = 2, 5  # our assumption: with less of both, it was a stray


def losses(scope: Scope) -> Listing:
    """Of any species. Those that were most regular, and have been missed most often, lead.

    It must have been caught in at least half of the earlier surveys by the last one's method, and
    by no method in the last one's year.
    """
    last, catches = latest(scope.surveys), scope.counted(CATCHES)
    if not len(last):
        return _listing(scope, last, *np.zeros((5, 0), np.int64))
    at = last["site"].searchsorted(catches["site"]).clip(max=len(last) - 1)
    is_listed = last["site"][at] == catches["site"]
    catches, at = catches.compress(is_listed), at[is_listed]
    main = _main_species()
    cells = at * len(main) + main[catches["species"]]
    has_rows = np.zeros(len(last) * len(main), bool)  # quicker than sorting the cells
    has_rows[cells] = True
    pairs, pair = np.flatnonzero(has_rows), has_rows.cumsum(dtype=np.int32)[cells].astype(int) - 1
    now, days = last.take(pairs // len(main)), catches["day"].astype(np.int64)
    is_caught, is_alike = catches["fish"] > 0, catches["method"] == last["method"][at]

    def count(among: Any, weights: Any = None) -> Any:
        return np.bincount(pair, among if weights is None else among * weights, len(pairs)).astype(
            np.int64
        )

    last_seen = np.zeros(len(pairs), np.int64)
    np.maximum.at(last_seen, pair, days * is_caught)
    seen, fish = count(is_caught & is_alike), count(is_alike, catches["fish"])
    # A survey of every species looked for this one. Any other did so only if it has a row for it.
    is_named, is_since = is_alike & ~catches["all_species"], days > last_seen[pair]
    before, since = _full_surveys(scope.surveys_to_date, now, last_seen)
    before, since = before + count(is_named & ~is_since), since + count(is_named & is_since)
    was_sought = now["all_species"] | (count(catches["survey"] == last["survey"][at]) > 0)
    is_lost = was_sought & (last_seen // 10_000 < years_of(now)) & (2 * seen >= before)
    is_lost &= (seen >= LEAST_SIGHTINGS) | (fish >= LEAST_FISH)

    lost = np.flatnonzero(is_lost)
    hits, misses = seen[lost] + 1, np.maximum(before - seen, 0)[lost] + 1
    log_chance_of_luck = betaln(hits, misses + since[lost]) - betaln(hits, misses)
    order = lost[np.lexsort((-fish[lost], log_chance_of_luck))]
    columns = (pairs % len(main), last_seen, seen, before, since)
    return _listing(scope, now.take(order), *(column[order] for column in columns))


def _main_species() -> Any:
    """By id. Varieties and life stages share a Latin name, and count as the first to have it."""
    rows, first = Species.objects.order_by("pk").values_list("pk", "latin_name"), dict[Any, int]()
    main = np.arange(max(pk for pk, _ in rows) + 1)
    for pk, latin_name in rows:
        main[pk] = first.setdefault(latin_name or pk, pk)
    return main


def _full_surveys(surveys: Records, now: Records, days: Any) -> tuple[Any, Any]:
    """How many recorded every species by each site's latest method, up to a day and after it."""

    def start(records: Records) -> Any:
        return (records["site"].astype(np.int64) * 100 + records["method"]) * 10**8

    full = surveys.compress(surveys["all_species"])
    keys, first = np.sort(start(full) + full["day"]), start(now)
    low, middle, high = (keys.searchsorted(first + day, "right") for day in (0, days, 10**8 - 1))
    return middle - low, high - middle


def _listing(scope: Scope, surveys: Records, *columns: Any) -> Listing:
    names = dict(Species.objects.values_list("pk", "name"))
    cells: dict[str, Any] = {"species": names.get, "last_caught": date_of}
    cells |= dict.fromkeys(("times_caught", "times_sought", "times_missed_since"), int)
    return Listing(
        scope,
        surveys,
        {name: (column, cells[name]) for name, column in zip(cells, columns, strict=True)},
    )
