"""Every figure of the dashboards as a table, for downloads and the API."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from classification.dashboards import attention, river, shares
from classification.dashboards.listing import Listing, Row
from classification.dashboards.losses import losses
from classification.dashboards.scope import Scope, is_last
from classification.dashboards.summary import Summary
from classification.histories import REASONS
from classification.models import GRADES

LETTERS = GRADES.lower()
TALLY_COLUMNS = (
    *("graded_sites", *(f"most_probable_{letter}" for letter in LETTERS)),
    *(f"expected_{letter}" for letter in LETTERS),
    *(
        "doubtful_sites",
        "ungraded_sites",
        "or_better_sites",
        "c_or_better_by_catch",
        *filter(None, REASONS),
    ),
)


class Table(NamedTuple):
    columns: list[str]
    rows: Iterable[Row]


def _of_tallies(key: str, label: str, tallies: Iterable[shares.Tally]) -> Table:
    columns, rows = [*filter(None, [key, label]), *TALLY_COLUMNS], []
    for tally in tallies:
        none = [None] * (len(LETTERS) - len(tally.grades))  # no relative grade is f
        cells = (
            *(tally.key or None, *[tally.label] * bool(label), tally.graded_sites),
            *(*tally.grades.values(), *none, *tally.expected.values(), *none),
            *(tally.doubtful, tally.ungraded_sites, tally.or_better, tally.good_by_catch),
            *(tally.ungraded.get(reason, 0) for reason in REASONS if reason),
        )
        rows.append(dict(zip(columns, cells, strict=True)))
    return Table(columns, rows)


def _of(listing: Listing) -> Table:
    return Table(listing.columns, listing)


def _summary(scope: Scope) -> Table:
    summary = Summary(scope)
    (tally,) = _of_tallies("group_code", "", [summary.tally]).rows
    row = {
        "surveys": len(scope.surveys),
        "sites_surveyed": int(is_last(scope.surveys["site"]).sum()),
        **tally,
        "share_c_or_better": summary.good_share,
        "mean_probability": summary.mean_confidence,
        "median_density_per_100m2": summary.typical["density"],
        "median_biomass_g_per_100m2": summary.typical["biomass"],
        "sites_compared": summary.changes.compared,
        "probably_fell": len(summary.changes.falls),
        "probably_rose": summary.changes.rose,
        "overdue_sites": len(summary.overdue),
        "depletion_would_settle": len(summary.doubtful),
        "sites_to_visit": summary.to_visit,
        "in_words": " ".join([summary.state, summary.change, summary.sureness, summary.next_steps]),
    }
    return Table(list(row), [row])


def _groups(scope: Scope) -> Table:
    table = _of_tallies("group_code", "group", shares.by_subject(scope))
    subjects = scope.subjects.values()
    rows = [
        row | _scheme(scope.but(subject=s)) for row, s in zip(table.rows, subjects, strict=True)
    ]
    return Table([*table.columns, *_scheme(scope)], rows)


def _places(scope: Scope) -> Table:
    kind = shares.kind_within(scope) or "place"
    return _of_tallies(f"{kind}_id", kind, shares.by_place(scope))


TABLES: dict[str, Callable[[Scope], Table]] = {
    "summary": _summary,
    "groups": _groups,
    "places": _places,
    "years": lambda scope: _of_tallies("year", "", shares.by_year(scope)),
    "sites": lambda scope: _of(Listing(scope, scope.standings)),
    "grid": lambda scope: _of(river.site_years(scope)),
    "profile": lambda scope: _of(river.profile(scope, river.course_of(scope))),
    "surveys": lambda scope: _of(Listing(scope, scope.by_survey)),
    "falls": lambda scope: _of(attention.changes(scope).falls),
    "losses": lambda scope: _of(losses(scope)),
    "overdue": lambda scope: _of(attention.overdue(scope)),
    "doubtful": lambda scope: _of(attention.doubtful(scope)),
}


def _scheme(scope: Scope) -> Row:
    if scope.relative:
        return {"scheme": "Relative to habitat", "scheme_note": "The fifths are our own."}
    scheme = scope.subject.scheme
    return {"scheme": scheme and str(scheme), "scheme_note": scheme.caveat if scheme else ""}


def marks_of(scope: Scope) -> Row:
    """What a table must carry when it travels alone."""
    return {"group": scope.subject.name, **_scheme(scope), "simulated": scope.simulated}


def as_cells(name: str, scope: Scope) -> Iterator[list[Any]]:
    table, marks = TABLES[name](scope), marks_of(scope)
    marks = {"simulated": scope.simulated} if name == "losses" else marks  # which has every species
    columns = list(dict.fromkeys([*table.columns, *marks]))
    yield columns
    for row in table.rows:
        yield [*map((marks | row).get, columns)]
