import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from surveys.models import Reach, Section
from surveys.periods import parse_period
from surveys.services.repairs import merge_sites
from tests.support.building import ADMIN, add_site
from tests.support.reading import faults_of, text_of
from tests.support.workbooks import xlsx

PASTED = "Stratum\tSection\tLength (m)\tWidth (m)\tSite\nRiffle\t2\t50\t4,5\tford\nPool\tP1\t\t\t\n"


def layout():
    return list(Section.objects.values_list("stratum__name", "name", "area_m2", "site__name"))


@pytest.fixture
def ford(db):
    return add_site("Ford")


def test_pasted_sections_are_filled_out_and_come_back_unchanged(pages, ford):
    strata = "stratum,sections,area_m2\nriffle,3,900"
    pages.post(
        "/reaches/new/",
        {"name": "Upper", "river": ford.river_id, "sections": PASTED, "strata": strata},
    )
    stored = [
        ("riffle", "1", None, None),
        ("riffle", "2", 225, "Ford"),
        ("riffle", "3", None, None),
        ("Pool", "P1", None, None),
    ]
    assert layout() == stored
    edit = f"/reaches/{Reach.objects.get().pk}/edit/"
    shown = {box.name: box.value() or "" for box in pages.get(edit).context["form"]}
    assert pages.post(edit, shown).status_code == 302
    assert (layout(), Reach.objects.get().strata.first().area_m2) == (stored, 900)
    assert "Someone has changed this reach" in text_of(pages.post(edit, shown))


def test_a_workbook_of_sections(pages, ford):
    file = SimpleUploadedFile(
        "s.xlsx",
        xlsx({"S": [["Section", "Area (m²)", "Owner"], ["1.0", 120.5, "Estate"], [2, 80]]}),
    )
    pages.post("/reaches/new/", {"name": "Upper", "file": file})
    assert layout() == [("Whole reach", "1", 120.5, None), ("Whole reach", "2", 80, None)]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({}, "A reach needs 1 to 5,000 sections"),
        ({"total_sections": "999999999"}, "A reach needs 1 to 5,000 sections"),
        (
            {"sections": "section,site\n1,\n2,", "total_sections": "1"},
            "2 sections listed, but 1 in all",
        ),
        ({"sections": "section,area\n1,50\n2,60", "total_area_m2": "500"}, "add up to 110 m²"),
        (
            {"sections": "section,site\n1,Fort"},
            "row 2, column site: North has no site called “Fort”. Did you mean Ford?",
        ),
        ({"sections": "section,site\n1,Ford\n2,Ford"}, "Ford is in more than one section"),
        ({"sections": "section,site\n1,\n1,"}, "needs its own name"),
        ({"sections": "section,area (ha)\n1,2"}, "“area (ha)” is not known"),
        ({"sections": "section,area\n1,2\nTotal,2"}, "looks like a total"),
        ({"sections": PASTED, "total_sections": "9"}, "With strata"),
    ],
)
def test_a_faulty_reach_names_its_cause_and_keeps_what_was_typed(pages, ford, typed, cause):
    page = pages.post("/reaches/new/", {"name": "Upper <b>", "river": ford.river_id, **typed})
    assert cause in text_of(page)
    assert 'value="Upper &lt;b&gt;"' in page.text
    assert not Reach.objects.exists()


def test_the_api_and_a_merged_site(api, ford):
    stratum = {"name": "All", "total_sections": 2, "sections": [{"name": "1", "site": ford.pk}]}
    reach = api.post(
        "/api/v1/reaches/", {"name": "Upper", "river": ford.river_id, "strata": [stratum]}
    ).json()
    assert [section["site"] for section in reach["strata"][0]["sections"]] == [ford.pk, None]
    merge_sites(actor=ADMIN, duplicate=ford, into=add_site("Bridge"))
    assert layout()[0][3] == "Bridge"
    route = f"/api/v1/reaches/{reach['id']}/"
    assert api.put(route, api.get(route).json() | {"name": "Lower"}).json()["version"] == 2
    stratum["sections"][0]["site"] = add_site(region="South").pk
    assert "strata[0].sections[0].site" in faults_of(api.put(route, reach | {"strata": [stratum]}))
    assert api.delete(route).status_code == 204


@pytest.mark.parametrize(
    ("typed", "first", "last", "shown"),
    [
        ("2024", "2024-01-01", "2024-12-31", "2024"),
        ("2016-2024", "2016-01-01", "2024-12-31", "2016 to 2024"),
        ("jan to February 2024", "2024-01-01", "2024-02-29", "Jan 2024 to Feb 2024"),
        ("2024-06-01 to 3/7/24", "2024-06-01", "2024-07-03", "1 Jun 2024 to 3 Jul 2024"),
    ],
)
def test_periods(typed, first, last, shown):
    period = parse_period(typed)
    assert (str(period.first), str(period.last), str(period)) == (first, last, shown)
    assert parse_period(shown) == period


@pytest.mark.parametrize("typed", ["summer", "2024 to 2016", "0000", "9999", "to"])
def test_what_is_no_period(typed):
    with pytest.raises(ValueError, match="period"):
        parse_period(typed)
