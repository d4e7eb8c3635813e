import json
from uuid import uuid4

from surveys.models import Draft, Site, Survey
from tests.support.building import add_site, add_user, region_named
from tests.support.reading import rows_of

TYPED = {"date": "4 Aug 2011", "row1_species": "Roach", "row1_pass1": "12"}


def save_draft(pages, key, typed_at_ms=1, known=(), **values):
    body = {"title": "Ford", "content": json.dumps({"values": values}), "typed_at_ms": typed_at_ms}
    return pages.post(f"/drafts/{key}/", body | {"known": json.dumps(known)}).status_code


def test_a_draft_holds_anything_and_only_a_version_that_was_seen_is_replaced(pages):
    key = uuid4()
    save_draft(pages, key, 1, date="first")
    save_draft(pages, key, 2, known=[1], date="so\0on")
    assert save_draft(pages, key, 3, known=[1], date="from another device") == 409
    assert pages.get(f"/drafts/{key}/").json() == {"values": {"date": "so\0on"}}
    assert rows_of(pages.get("/results.csv")) == []
    pages.delete(f"/drafts/{key}/")
    assert pages.get("/drafts/").json() == {"drafts": []}


def test_a_draft_is_its_owners_alone(pages, officer, browser_of):
    key, other = uuid4(), browser_of(add_user("administrator"))
    save_draft(pages, key, date="mine")
    assert (other.get(f"/drafts/{key}/").status_code, other.get("/drafts/").json()["drafts"]) == (
        404,
        [],
    )
    other.delete(f"/drafts/{key}/")
    assert Draft.objects.get().owner == officer
    left_open = {**TYPED, "site": add_site().pk, "owner": officer.pk}
    assert other.post("/surveys/new/", left_open).status_code == 403


def test_a_sheet_sent_again_makes_one_survey_and_one_site(pages):
    key = uuid4()
    site = {"new_site": "on", "site-name": "Ford", "site-region": region_named("North").pk}
    typed = {**TYPED, **site, "key": key, "notes": "Rain\r\nlater"}
    save_draft(pages, key)
    assert pages.post("/surveys/new/", typed | {"date": "soon"}).status_code == 200
    assert Draft.objects.exists()

    first, second = (pages.post("/surveys/new/", typed | {"depth_cm": ""}).url for _ in range(2))
    queued = pages.post(
        "/surveys/new/", typed | {"notes": "Rain\nlater"}, headers={"X-Queued": "1"}
    )
    assert first == second == f"{queued.json()['url']}?sent={key}"
    assert (Survey.objects.count(), Site.objects.count()) == (1, 1)
    assert (
        "saved already"
        in pages.post(
            "/surveys/new/", {**TYPED, "key": key, "site": Site.objects.get().pk, "date": "5/8/11"}
        ).text
    )
    assert (save_draft(pages, key, 9), Draft.objects.count()) == (409, 0)


def test_two_queued_sheets_can_add_the_same_new_site(pages):
    site = {"new_site": "on", "site-name": "Ford", "site-region": region_named("North").pk}
    for day, grid, status in [(1, "SJ123456", 200), (2, "sj 123 456", 200), (3, "SK123456", 422)]:
        typed = {**TYPED, **site, "date": f"{day}/8/11", "site-grid_reference": grid}
        assert pages.post("/surveys/new/", typed, headers={"X-Queued": "1"}).status_code == status
    assert Site.objects.get().surveys.count() == 2


def test_a_queued_sheet_keeps_its_warnings_but_not_its_errors(pages):
    typed = {**TYPED, "site": add_site().pk, "key": uuid4(), "depth_cm": "0.2"}
    queued = {"X-Queued": "1"}
    assert (
        pages.post("/surveys/new/", typed | {"row1_pass1": "-1"}, headers=queued).status_code == 422
    )
    pages.post("/surveys/new/", typed, headers=queued)
    assert not Survey.objects.get().warnings.get().acknowledged
