"""The dashboards' counts, against counts made afresh from the export."""

import io
import random
from collections import Counter, defaultdict

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from classification import history_cache
from classification.dashboards.tables import TABLES
from classification.histories import sites_without
from classification.models import SitePacking
from fisheries_site.installation import finish_upgrade
from surveys.models import Reach, Survey
from surveys.records import load_record
from surveys.services.reaches import SectionRow, StratumRow, save_reach
from surveys.services.repairs import merge_sites
from surveys.services.review import return_survey
from surveys.services.sites import save_site
from surveys.services.surveys import approve_survey, delete_survey, save_survey
from tests.support.building import (
    ADMIN,
    add_site,
    add_survey,
    add_user,
    publish_scheme,
    region_named,
    subject_named,
)
from tests.support.reading import rows_of, text_of

# Trout >0+ in 200 m², far from any boundary.
A, C, F = [{"Trout >0+": counts} for counts in ([80, 8, 1], [15, 1, 0], [0, 0, 0])]
PAGES = ["", "groups/", "map/", "map.json", "attention/", "grid/", "report/"]


def grades(row):
    return {
        letter.upper(): count for letter in "abcdef" if (count := row[f"most_probable_{letter}"])
    }


def test_each_site_counts_once(table):
    ford, weir, mill, _ = add_site(), add_site(), add_site(region="South"), add_site()
    add_survey(ford, C, date="2019-08-04")
    add_survey(ford, F, date="2020-05-04")
    add_survey(ford, A, date="2020-08-04")
    add_survey(ford, {"Trout": [9, 3]}, date="2020-09-04")
    add_survey(weir, A, date="2019-08-04")
    add_survey(weir, {"Trout": [9, 3]}, date="2020-08-04")
    add_survey(mill, F, date="2019-08-04")
    add_survey(catches={"Roach": [9, 3]})
    trout = subject_named("Brown trout >0+").code

    (whole,) = table("summary", group=trout)
    assert grades(whole) == {"A": 1, "F": 1}
    assert [whole[why] for why in ("no_age_split", "no_record", "not_surveyed")] == [1, 1, 1]
    assert {r["region"]: grades(r) for r in table("places", group=trout)} == {
        "North": {"A": 1},
        "South": {"F": 1},
    }
    assert {r["year"]: grades(r) for r in table("years", group=trout)} == {
        2020: {"A": 1},
        2019: {"A": 1, "C": 1, "F": 1},
    }
    in_2019 = table("groups", year=2019, region=region_named("North").pk)
    assert {r["group"]: grades(r) for r in in_2019 if grades(r)} == {
        "Brown trout >0+": {"A": 1, "C": 1}
    }


def exported(*options):
    call_command("export_results", *options, stdout=(out := io.StringIO()))
    return rows_of(out.getvalue())


def recount(rows, key, year_from=0, year_to=9000, method=None, counting=None, **place):
    """For each value of a key, the row of each site that the manual says should count."""
    chosen = defaultdict(dict)
    for row in rows:
        year, states = int(row["date"][:4]), ["approved"] if counting else ["approved", "submitted"]
        passes = (
            row["state"] in states
            and year_from <= year <= year_to
            and method in (None, row["method"])
        )
        if passes and all(row[name] == value for name, value in place.items()):
            rank = (
                year,
                bool(row["grade"]),
                bool(row["minimum_grade"]),
                row["date"],
                int(row["survey_id"]),
            )
            own = chosen[key(row)]
            own[row["site_id"]] = max(
                own.get(row["site_id"], ((),)), (rank, row), key=lambda pair: pair[0]
            )
    return {label: [row for _, row in own.values()] for label, own in chosen.items()}


def assert_same(shown, rows):
    assert grades(shown) == Counter(row["grade"] for row in rows if row["grade"])
    for letter in "abcdef":
        expected = sum(float(row[f"p_{letter}"] or 0) for row in rows)
        assert shown[f"expected_{letter}"] == pytest.approx(expected, abs=1e-3)
    reasons = Counter(row["no_grade"] for row in rows if not row["grade"])
    assert {why: shown[why] for why in reasons} == reasons
    assert shown["ungraded_sites"] - shown["no_record"] - shown["not_surveyed"] == reasons.total()
    assert shown["or_better_sites"] == sum(bool(row["minimum_grade"]) for row in rows)


def test_every_total_follows_from_the_export_after_every_kind_of_change(table, run_import):
    chance, lines = (
        random.Random(4),
        ["region,river,site,date,method,area_m2,species,age_class,pass_1,pass_2"],
    )
    for n in range(130):
        site, date = n % 24, f"{chance.randint(2018, 2022)}-{1 + n // 24:02}-04"
        method = chance.choice(["electric fishing", "seine netting"])
        start = f"R{site % 2},River {site % 4},S{site},{date},{method}"
        start, passes = f"{start},{chance.choice([200] * 9 + [''])}", chance.randint(1, 2)
        for fish in chance.sample(
            [chance.choice(["Trout,>0+"] * 4 + ["Trout,"]), "Chub,", "Dace,"], 2
        ):
            second = chance.randint(0, 8) if passes > 1 else ""
            lines.append(f"{start},{fish},{chance.choice([0, 3, 9, 20, 40])},{second}")
    assert not run_import("\n".join(lines)).errors
    publish_scheme("Rheophilic fish", [2, 5, 12, 20])
    surveys = list(Survey.objects.order_by("pk"))
    for survey in surveys[::4]:
        approve_survey(actor=ADMIN, survey=survey)
    return_survey(actor=ADMIN, survey=surveys[1], comment="Check")
    delete_survey(actor=ADMIN, survey=surveys[2])
    (moved := load_record(surveys[3])).survey.site, moved.survey.survey_ref = (
        surveys[-1].site,
        "Moved",
    )
    save_survey(actor=ADMIN, record=moved)
    (site := surveys[40].site).region = region_named("R9")
    save_site(actor=ADMIN, site=site, river_name="River 9")
    merge_sites(actor=ADMIN, duplicate=surveys[60].site, into=add_site("Kept", "R0", "River 0"))

    trout = [r for r in exported() if r["species"] == "Brown trout" and r["in_shares"] == "yes"]
    coarse = [r for r in exported("--groups") if r["group"] == "Rheophilic fish"]
    some = [
        {},
        {"year_from": 2020, "year_to": 2021},
        {"method": "seine netting"},
        {"counting": "approved"},
    ]
    for name, rows in (("Brown trout >0+", trout), ("Rheophilic fish", coarse)):
        for filters in some:
            asked = {"group": subject_named(name).code, **filters}
            assert_same(table("summary", **asked)[0], recount(rows, lambda row: 0, **filters)[0])
            for shown, column, counted in [
                (
                    table("years", **asked),
                    "year",
                    recount(rows, lambda row: int(row["date"][:4]), **filters),
                ),
                (
                    table("places", **asked),
                    "region",
                    recount(rows, lambda row: row["region"], **filters),
                ),
                (
                    table("places", region=region_named("R0").pk, **asked),
                    "river",
                    recount(rows, lambda row: row["river"], region="R0", **filters),
                ),
            ]:
                assert counted.keys() <= {row[column] for row in shown}
                for row in shown:
                    assert_same(row, counted.get(row[column], []))
            listed = {
                str(r["survey_id"])
                for r in table("sites", **asked)
                if r["no_grade"] not in ("no_record", "not_surveyed")
            }
            assert listed == {
                row["survey_id"] for row in recount(rows, lambda row: 0, **filters)[0]
            }


def add_river(region, years=(2018, 2020)):
    """With something for every list."""
    sites = [
        add_site(f"{region} ford {n}", region, f"{region} beck", latitude=54 + n / 9, longitude=-2)
        for n in (1, 2)
    ]
    for year, catches in zip(years, (A | {"Chub": [9, 2, 0]}, C), strict=True):
        add_survey(sites[0], catches, date=f"{year}-08-04", all_species_recorded=True)
    survey = add_survey(
        sites[1],
        {"Salmon 0+": [9], "Trout >0+": [7]},
        date=f"{years[1]}-08-04",
        survey_ref="Shared",
    )
    reach = Reach(region=survey.site.region, river=survey.site.river, name=f"{region} reach")
    sections = [SectionRow("All", str(n), site=site) for n, site in enumerate(sites)]
    save_reach(actor=ADMIN, reach=reach, strata=[StratumRow("All", 5, 900)], sections=sections)
    return {
        "region": reach.region_id,
        "river": reach.river_id,
        "reach": reach.pk,
        "site": sites[0].pk,
    }


def test_nothing_reaches_past_a_users_regions(browser_of, table):
    north, client = add_river("North"), browser_of(add_user("manager", "North"))
    alone = {name: table(name, client) for name in TABLES}
    south = add_river("South")
    assert all(alone[name] for name in TABLES)
    assert {name: table(name, client) for name in TABLES} == alone
    assert all(
        "South" in str(table(name)) for name in ("places", "sites", "falls", "losses", "overdue")
    )

    paths = ["/", *(f"/dashboard/{page}" for page in [*PAGES, *(f"{name}.csv" for name in TABLES)])]
    for path in paths:
        assert b"South" not in client.get(path).getvalue(), path
    for kind, pk in south.items():
        assert client.get("/api/v1/dashboard/summary/", {kind: pk}).status_code == 400
        assert client.get("/dashboard/map.json", {kind: pk}).json()["sites"]["id"] == []
        for path in ("/dashboard/", "/dashboard/report/", "/dashboard/sites.csv"):
            text = text_of(client.get(path, {kind: pk}))
            assert (f"no such {kind} in your regions" in text, "South" in text) == (True, False)
    assert client.get("/dashboard/map.json").json()["sites"]["name"] == [
        "North ford 1",
        "North ford 2",
    ]
    for words in ("ford", "beck", "reach", "th", "shared", "2020", "South"):
        found = client.get("/api/v1/search/", {"q": words}).json()["results"]
        assert (bool(found), "South" in str(found)) == (words != "South", False), words
    for kind, pk in north.items():
        assert all(
            client.get(f"/dashboard/{page}", {kind: pk}).status_code == 200 for page in PAGES
        )


def test_queries_do_not_grow_with_the_data(browser_of):
    place, client = add_river("North"), browser_of(add_user("administrator"))
    add_survey(add_site(river="North beck"), C, date="2001-08-04")  # overdue in the report
    paths = ["/", "/search/?q=ford+2020", *(f"/api/v1/dashboard/{name}/" for name in TABLES)]
    paths += [
        f"/dashboard/{p}?{q}" for p in PAGES for q in ("", *(f"{k}={v}" for k, v in place.items()))
    ]

    def queries():
        counts = {}
        for path in paths:
            history_cache._remembered.clear()
            with CaptureQueriesContext(connection) as made:
                assert client.get(path).status_code == 200
            counts[path] = len(made)
        return counts

    before = queries()
    for n in range(3):
        add_river(f"Area {n}", (2010 + n, 2020))
        add_survey(
            add_site(river="North beck", latitude=55, longitude=-2), C, date=f"{2010 + n}-08-04"
        )
    assert queries() == before


def test_an_upgrade_packs_what_an_earlier_release_did_not(table):
    add_river("North")
    before = table("sites")
    SitePacking.objects.update(layout=1)
    assert (sites_without().count(), table("summary")[0]["surveys"]) == (2, 0)
    finish_upgrade(lambda *_: None)
    assert table("sites") == before
