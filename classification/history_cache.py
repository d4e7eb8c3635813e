"""Reading sites' histories. A process remembers them, and reads again only those that changed."""

from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from django.db.models import BigIntegerField, Case, Q, QuerySet, When
from django.db.models.functions import Coalesce

from classification.histories import LAYOUT, Records, Wholes, as_bytes, layout_of
from classification.models import SiteHistory
from fisheries_site.bulk import plain_rows
from surveys.models import Site

MOST_NAMED = 5_000  # sites in one query


class Remembered(NamedTuple):
    """Never changed, only replaced, so threads can share it."""

    site_ids: Wholes
    stamps: Wholes
    records: Records


_remembered: dict[str, Remembered] = {}


class Histories:
    """Those of some sites, no older than the first call."""

    def __init__(self, sites: QuerySet[Site]) -> None:
        self.sites, self._loaded = sites, dict[str, Records]()

    @cached_property
    def links(self) -> Wholes:
        """Each site's id, region, river and stamp. What it lacks is 0."""
        whole = BigIntegerField()
        river = Coalesce("river", 0, output_field=whole)
        stamp = Case(
            When(packing__layout=LAYOUT, then="packing__stamp"), default=0, output_field=whole
        )
        rows = self.sites.order_by().values_list("pk", "region", river, stamp)
        links = np.fromiter(chain.from_iterable(plain_rows(rows)), np.int64).reshape(-1, 4)
        return links[links[:, 0].argsort()]

    def __getitem__(self, subject: str) -> Records:
        if subject not in self._loaded:
            site_ids, _, _, stamps = self.links[self.links[:, 3] > 0].T
            known = _up_to_date(subject, site_ids, stamps)
            is_everything = len(known.site_ids) == len(site_ids)
            self._loaded[subject] = known.records if is_everything else _of(known.records, site_ids)
        return self._loaded[subject]


def _of(records: Records, site_ids: Wholes, *, invert: bool = False) -> Records:
    return records.compress(np.isin(records["site"].astype(np.int64), site_ids, invert=invert))


def _up_to_date(subject: str, site_ids: Wholes, stamps: Wholes) -> Remembered:
    """A history that is read after its stamp may be newer, and is then only read once more."""
    none = np.zeros(0, np.int64)
    known = _remembered.get(subject) or Remembered(none, none, np.zeros(0, layout_of(subject)))
    is_stale = np.append(known.stamps, 0)[at := known.site_ids.searchsorted(site_ids)] != stamps
    is_stale |= np.append(known.site_ids, 0)[at] != site_ids
    if not len(stale := site_ids[is_stale]):
        return known
    is_kept = np.isin(known.site_ids, stale, invert=True)
    ids = np.append(known.site_ids[is_kept], stale)
    order = ids.argsort(kind="stable")
    parts = (_of(known.records, stale, invert=True), _read(subject, stale))
    records = np.concatenate([as_bytes(part) for part in parts]).view(known.records.dtype)
    records = records.take(records["site"].argsort(kind="stable"))
    records.flags.writeable = False
    stamps = np.append(known.stamps[is_kept], stamps[is_stale])
    _remembered[subject] = known = Remembered(ids[order], stamps[order], records)
    return known


def _read(subject: str, site_ids: Wholes) -> Records:
    ids = site_ids.tolist()
    wanted = Q(site__in=ids) if len(ids) <= MOST_NAMED else Q(site__gte=ids[0], site__lte=ids[-1])
    rows = SiteHistory.objects.filter(wanted, subject=subject, site__packing__layout=LAYOUT)
    packed = b"".join(rows.values_list("records", flat=True))
    return _of(np.frombuffer(packed, layout_of(subject)), site_ids)
