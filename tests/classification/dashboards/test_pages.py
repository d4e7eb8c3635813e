import gzip
import io
import re
from html import unescape

import openpyxl
import pytest

from classification.dashboards.tables import TABLES
from surveys.services.review import return_survey
from tests.support.building import ADMIN, add_site, add_survey, add_user, subject_named
from tests.support.reading import faults_of, rows_of, text_of

VIEWS = ["", "groups/", "map/", "attention/", "grid/", "report/"]


def link(page, name):
    return unescape(re.search(rf'href="([^"]*)">{name}</a>', page.text)[1])


def test_the_filters_last_from_the_nation_down_to_a_survey_and_back(manager):
    site = add_site("Ford")
    add_survey(site, date="2019-08-04")
    add_survey(site, date="2021-08-04")
    filters = {
        "year_to": "2020",
        "method": "electric fishing",
        "group": subject_named("Brown trout >0+").code,
    }
    page = manager.get("/dashboard/", filters)
    for name in ("North", "Lune", "Ford", "4 Aug 2019", "Lune", "Map"):
        page = manager.get(link(page, name))
        assert filters.items() <= page.wsgi_request.GET.dict().items(), name
        assert "Aug 2021" not in page.text


def test_an_old_link_to_the_dashboard_still_opens_it(manager):
    region = add_survey().site.region
    page = manager.get("/", {"region": region.pk, "year": 2020, "counting": ""})
    assert "1 survey of 1 site in 2020" in text_of(page)


@pytest.mark.parametrize("view", VIEWS)
def test_with_no_data_each_view_says_what_to_do(manager, view):
    assert "when an officer enters" in text_of(manager.get(f"/dashboard/{view}"))
    site = add_site()
    for place in ({"site": site.pk}, {"river": site.river_id}):
        assert "Nothing matches" in text_of(manager.get(f"/dashboard/{view}", place))


def test_every_table_downloads_with_the_figures_of_the_api(manager, table):
    site = add_site("=1+1")
    add_survey(site, {"Trout >0+": [60, 9], "Eel": [9, 0]}, date="2010-08-04")
    add_survey(site, {"Trout >0+": [7]}, date="2011-08-04", all_species_recorded=True)
    for name in TABLES:
        rows, shown = rows_of(manager.get(f"/dashboard/{name}.csv")), table(name)
        assert len(rows) == len(shown) > 0, name
        assert shown[0].keys() <= rows[0].keys()
    (fall,) = rows_of(manager.get("/dashboard/falls.csv"))
    assert (fall["site"], fall["scheme"], float(fall["p_fell"])) == (
        "'=1+1",
        "FCS trout >0+ v1",
        table("falls")[0]["p_fell"],
    )
    sheet = openpyxl.load_workbook(
        io.BytesIO(manager.get("/dashboard/falls.xlsx").getvalue())
    ).active
    assert (sheet["C2"].value, sheet["C2"].data_type) == ("=1+1", "s")


def test_the_api_names_a_bad_filter(api):
    for query in (
        {"yaer": 2020},
        {"group": "none"},
        {"year_from": "x"},
        {"site": 10**30},
        {"grades": "x"},
    ):
        assert faults_of(api.get("/api/v1/dashboard/summary/", query)).keys() == query.keys()
    assert "year_to" in faults_of(api.get("/api/v1/dashboard/years/?year_from=2020&year_to=2019"))


def test_the_profile_runs_downstream(table):
    for name, km in (("Mouth", 30), ("Spring", 1), ("Lost", None), ("Mill", 12)):
        river = add_survey(add_site(name, distance_from_source_km=km)).site.river_id
    rows = table("profile", river=river)
    assert [(r["site"], r["distance_km"]) for r in rows] == [
        ("Spring", 1),
        ("Mill", 12),
        ("Mouth", 30),
        ("Lost", None),
    ]


@pytest.mark.parametrize("has_altitudes", [True, False])
def test_sites_with_no_distance_are_chained_by_position(table, has_altitudes):
    # A hairpin: the mouth is nearer to the spring than the bend is. A tenth of a degree is 11.1 km.
    places = {
        "Bend": (0.2, 0.05),
        "Spring": (0, 0),
        "Mouth": (0, 0.2),
        "Upper": (0.1, 0),
        "Lower": (0.1, 0.2),
        "Far": (0.2, 0.15),
    }
    for name, (north, east) in places.items():
        altitude_m = {"Spring": 300, "Lower": 20}.get(name) if has_altitudes else None
        river = add_survey(
            add_site(name, latitude=north, longitude=east, altitude_m=altitude_m)
        ).site.river_id
    rows, course = (
        table("profile", river=river),
        ["Spring", "Upper", "Bend", "Far", "Lower", "Mouth"],
    )
    assert [row["site"] for row in rows] in ([course] if has_altitudes else [course, course[::-1]])
    assert rows[1]["distance_km"] == pytest.approx(11.1, abs=0.05)
    assert rows[0]["distance_from"] == ("upstream_site" if has_altitudes else "either_end")


def test_the_report_tells_of_one_year_in_words(manager):
    site = add_site("Ford")
    add_survey(site, {"Trout >0+": [80, 8, 1]}, date="2019-08-04")
    add_survey(site, {"Trout >0+": [15, 1, 0]}, date="2020-08-04")
    text = text_of(manager.get("/dashboard/report/", {"river": site.river_id}))
    assert "Lune: fish in 2020" in text
    assert "Of 1 site graded in 2020, about 1 reaches grade C or better." in text
    assert "1 probably fell a grade or more (in 2020), and none probably rose" in text
    assert "fish in 2019" in text_of(manager.get("/dashboard/report/", {"year_to": 2019}))


def test_the_summary_claims_no_more_and_no_less_than_is_known(table):
    add_survey(catches={"Trout": [30, 9], "Dace": [9, 1], "Salmon 0+": [200]})
    add_survey(catches={"Dace": [0, 0], "Salmon 0+": [5, 0]})
    trout, dace, salmon = (
        subject_named(name).code
        for name in ("Brown trout 0+", "Rheophilic fish", "Atlantic salmon 0+")
    )
    assert table("summary", group=trout)[0]["median_density_per_100m2"] is None  # of all ages
    (row,) = table("summary", group=dace)
    assert (row["median_density_per_100m2"], row["median_biomass_g_per_100m2"]) == (5, None)
    assert (
        "On the catch alone, another 1 site reaches it"
        in table("summary", group=salmon)[0]["in_words"]
    )
    add_survey(catches={"Salmon 0+": [0]})
    assert (
        len(table("doubtful", group=salmon)),
        table("doubtful", group=salmon, grades="relative"),
    ) == (1, [])


def test_each_roles_home_shows_its_next_task(browser_of):
    return_survey(actor=ADMIN, survey=add_survey(add_site("Sent back")), comment="Check the area")
    add_survey(add_site("Waiting"), {"Chub": [9, 2]})
    tasks = [
        "Check the area",
        "Waiting, 4 Aug 2020",
        "Derive a scheme for Rheophilic fish",
        "What got worse?",
    ]
    for role, expected in {
        "officer": [True, False, False, False],
        "manager": [False, True, False, True],
        "analyst": [True, False, True, False],
    }.items():
        page = browser_of(add_user(role)).get("/")
        assert [task in text_of(page) for task in tasks] == expected, role
        assert ('id="drafts"' in page.text) == (role != "manager")


@pytest.mark.parametrize(
    ("words", "kinds"),
    [
        ("dee", ["river", "site"]),
        ("River Dee", ["river"]),
        ("sj123", ["site"]),
        ("job-7", ["survey"]),
        ("stone 2020", ["survey"]),
        ("Stone Ford, 4 Aug 2020", ["survey"]),
        ("stone 2019", []),
        ("%", []),
    ],
)
def test_one_box_finds_any_place_or_survey(pages, words, kinds):
    add_survey(add_site("Stone Ford", river="Dee", grid_reference="SJ 123 456"), survey_ref="JOB-7")
    add_survey(add_site("Old Weir"))
    assert [match.kind for match in pages.get("/search/", {"q": words}).context["matches"]] == kinds


def test_markup_in_a_name_stays_text(manager):
    markup = '"><b>x'
    site = add_site(markup, markup, markup, latitude=54, longitude=-2)
    for year, counts in ((2010, [60, 9]), (2011, [7])):
        add_survey(site, {"Trout >0+": counts}, date=f"{year}-08-04")
    for path in [
        "/",
        "/search/?q=x",
        *(f"/dashboard/{view}?river={site.river_id}" for view in VIEWS),
    ]:
        page = manager.get(path).text
        assert ("&lt;b&gt;x" in page, "<b>x" in page) == (True, False), path


def test_the_maps_points_are_compressed_only_for_those_who_ask(manager):
    add_survey(add_site("Ford", grid_reference="SD 5000 6000"))
    plain = manager.get("/dashboard/map.json")
    packed = manager.get("/dashboard/map.json", headers={"Accept-Encoding": "gzip"})
    assert plain.json()["sites"]["name"] == ["Ford"]
    assert (plain.get("Content-Encoding"), packed["Content-Encoding"]) == (None, "gzip")
    assert gzip.decompress(packed.content) == plain.content
    assert "Accept-Encoding" in packed["Vary"]


def test_the_filters_keep_their_choices_and_a_regions_name_stays_text(browser_of):
    user = add_user("manager", "North", "<b>South")
    region = add_survey(add_site(region="<b>South")).site.region
    page = browser_of(user).get("/dashboard/", {"region": region.pk, "year_to": 2020}).text
    assert f'<option value="{region.pk}" selected>&lt;b&gt;South</option>' in page
    assert page.count('<option value="2020" selected>') == 1
