import pytest

from surveys.models import Survey
from tests.support.building import add_site, add_survey, add_user, everything_stored, region_named
from tests.support.reading import faults_of

SURVEYS = "/api/v1/surveys/"
TROUT = {"species": "Salmo trutta", "age_class": "parr", "counts": [38, 26, 12]}


@pytest.fixture
def body(db):
    return {"site": add_site().pk, "date": "2020-08-04", "area_m2": 200, "catches": [TROUT]}


def test_a_site_is_written_and_read(api):
    body = {"name": "Ford", "region": region_named("North").pk, "river_name": "Dee"}
    reply = api.post("/api/v1/sites/", body | {"grid_reference": "sj123456"})
    assert reply.status_code == 201
    address = f"/api/v1/sites/{reply.json()['id']}/"
    api.patch(address, {"gradient_m_km": 15})
    site = api.get(address).json()
    assert site.items() >= (body | {"grid_reference": "SJ 123 456", "gradient_m_km": 15}).items()
    assert api.put(address, site).json() == site
    assert faults_of(api.put(address, site | {"version": 1})) == {"version": "changed_meanwhile"}
    assert api.delete(address).status_code == 204
    assert api.get(address).json()["error"]["code"] == "not_found"


def test_one_request_stores_a_survey_and_its_results(api, body):
    passes = [{"number": n, "duration_s": 1000 + 100 * n} for n in (3, 1, 2)]
    reply = api.post(SURVEYS, body | {"passes": passes, "method": "Electrofishing"})
    assert reply.status_code == 201
    survey = reply.json()
    assert (survey["method"], survey["state"]) == ("electric fishing", "submitted")
    assert [row["duration_s"] for row in survey["passes"]] == [1100, 1200, 1300]
    (catch,) = survey["catches"]
    assert catch.items() >= (TROUT | {"species": "Brown trout", "age_class": ">0+"}).items()
    (result,) = api.get("/api/v1/results/", {"survey": survey["id"]}).json()["results"]
    assert (result["estimate"], result["grade"]) == (91, "A")
    assert api.get(SURVEYS).json()["results"] == [survey]
    assert api.put(f"{SURVEYS}{survey['id']}/", survey).json() == survey


def test_a_patch_changes_only_what_it_names(api):
    address = f"{SURVEYS}{add_survey(depth_cm=20).pk}/"
    before = api.get(address).json()
    after = api.patch(address, {"catches": [TROUT | {"counts": [9, 3]}]}).json()
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"catches", "passes", "version", "updated_at"}
    assert faults_of(api.patch(address, {"depth_cm": 5, "version": 1})) == {
        "version": "changed_meanwhile"
    }
    assert faults_of(api.patch(address, {"catches": [{"counts": [1]}]})) == {
        "catches[0].species": "required"
    }


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"catches": [TROUT | {"counts": [5, None, 1]}]}, "catches[0].counts[1]"),
        ({"catches": [TROUT | {"counts": [5, 1.5]}]}, "catches[0].counts[1]"),
        ({"catches": [TROUT | {"counts": [True]}]}, "catches[0].counts[0]"),
        ({"catches": [TROUT | {"counts": [10**40]}]}, "catches[0].counts[0]"),
        ({"catches": [TROUT | {"counts": [1] * 5000}]}, "catches[0].counts"),
        ({"catches": [TROUT, TROUT | {"species": "Kraken"}]}, "catches[1].species"),
        ({"catches": [TROUT | {"species": {"a": 1}}]}, "catches[0].species"),
        ({"catches": [TROUT] * 201}, "catches"),
        ({"catches": "many"}, "catches"),
        ({"catches": [None]}, "catches[0]"),
        ({"passes": [{"number": 1}]}, "passes"),
        ({"passes": [{"number": n} for n in (1, 2, 4)]}, "passes"),
        ({"depth": 20}, "depth"),
        ({"area_m2": "NaN"}, "area_m2"),
        ({"area_m2": 10**400}, "area_m2"),
        ({"anodes": 10**30}, "anodes"),
        ({"date": "4/8/11"}, "date"),
        ({"site": 10**30}, "site"),
        ({"notes": "a\0b"}, "notes"),
        ({"method": "dynamite"}, "method"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(api, body, change, field):
    before = everything_stored()
    assert list(faults_of(api.post(SURVEYS, body | change))) == [field]
    assert everything_stored() == before


def test_a_warning_does_not_block(api, body):
    (warning,) = api.post(SURVEYS, body | {"depth_cm": 0.2}).json()["warnings"]
    assert (warning["field"], warning["acknowledged"]) == ("depth_cm", False)


def test_a_manager_approves(api_of):
    reply = api_of(add_user("manager", "North")).post(f"{SURVEYS}{add_survey().pk}/approve/")
    assert reply.json()["state"] == Survey.objects.get().state == "approved"


def test_filters(api):
    ford, weir = add_site("Ford"), add_site("Weir", river="Wyre")
    early = add_survey(ford, date="2019-08-04")
    late = add_survey(weir, {"Roach": [4, 1]}, date="2021-08-04", method="seine netting")
    for query, survey in [
        ({"site": ford.pk}, early),
        ({"river": weir.river_id}, late),
        ({"q": "wyre"}, late),
        ({"year": 2019}, early),
        ({"date_from": "2021-08-04"}, late),
        ({"date_to": "2019-08-04"}, early),
        ({"method": "seine netting"}, late),
    ]:
        assert [row["id"] for row in api.get(SURVEYS, query).json()["results"]] == [survey.pk]
        results = api.get("/api/v1/results/", query).json()["results"]
        assert [row["survey"] for row in results] == [survey.pk]
    for query, count in [("species=trout", 1), ("age_class=>0+", 1), ("grade=A", 0)]:
        assert len(api.get(f"/api/v1/results/?{query}").json()["results"]) == count
    assert faults_of(api.get(SURVEYS, {"yaer": 2019})) == {"yaer": "unknown_filter"}
    assert list(faults_of(api.get(SURVEYS, {"year": "last"}))) == ["year"]


@pytest.mark.parametrize("route", ["sites", "surveys", "results"])
def test_paging_gives_each_row_once(api, route):
    for _ in range(5):
        add_survey()
    address, rows = f"/api/v1/{route}/?page_size=2", []
    while address:
        page = api.get(address).json()
        assert len(page["results"]) <= 2
        address, rows = page["next"], rows + page["results"]
    assert rows == api.get(f"/api/v1/{route}/").json()["results"]
    assert len(rows) == 5
