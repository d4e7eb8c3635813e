import pytest

from surveys.models import Site, Survey
from surveys.records import load_record
from surveys.services.surveys import save_survey
from tests.support.building import ADMIN, add_site, add_survey, everything_stored, region_named
from tests.support.reading import as_shown, text_of, ticks

TYPED = {"date": "4 Aug 2011", "row1_species": "Roach", "row1_pass1": "12"}


def test_every_field_is_stored_and_comes_back_unchanged(pages):
    choices = {
        **{"method": "electric fishing", "strategy": "depletion", "flow": "low"},
        **{"turbidity": "clear", "substrate": "cobble", "current_type": "pdc"},
        **{"direction": "upstream", "platform": "wading", "survey_ref": "A1", "notes": "Rain"},
        **{"length_m": 50, "area_m2": 225, "depth_cm": 21.25, "conductivity_us_cm": 1200},
        **{"temperature_c": -0.5, "cover_percent": 0, "anodes": 2, "voltage_v": 220},
        **{"crew_size": 3, "stop_nets": True, "part_width": False, "all_species_recorded": True},
    }
    grid = {"row1_pass2": "0", "minutes1": "20.5", "targeted": "Salmon fry", "width_m": "4,5"}
    reply = pages.post("/surveys/new/", {**TYPED, **choices, **grid, "site": add_site().pk})

    survey = Survey.objects.get()
    assert reply.url == f"/surveys/{survey.pk}/"
    content = load_record(survey).content()
    assert {name: content[name] for name in choices} == choices
    assert (content["width_m"], content["durations_s"]) == (4.5, [1230, None])
    assert content["catches"] == [["Roach", "all", [12, 0], ""]]
    assert content["targets"] == [["Atlantic salmon", "0+"]]

    before, edit = everything_stored(), f"/surveys/{survey.pk}/edit/"
    assert pages.post(edit, as_shown(pages.get(edit))).status_code == 302
    assert everything_stored() == before


def test_what_was_not_typed_stays_unknown(pages):
    pages.post("/surveys/new/", {**TYPED, "site": add_site().pk})
    known = {n for n in Survey.OBSERVED if getattr(Survey.objects.get(), n) not in (None, "")}
    assert known == {"date"}


def test_every_error_shows_at_once_and_the_new_site_is_not_kept(pages):
    site = {"new_site": "on", "site-name": "Ford", "site-region": region_named("North").pk}
    typed = {"date": "soon", "area_m2": "-4", "row2_species": "Dace", "row2_pass2": "7"}
    reply = pages.post("/surveys/new/", {**TYPED, **site, **typed, "row3_pass1": "9"})
    for link in ("date", "area_m2", "row2_pass1", "row3_species"):
        assert f'href="#id_{link}"' in reply.text
    for value in ("soon", "-4", "Dace", "Ford"):
        assert f'value="{value}"' in reply.text
    assert not Site.objects.exists()


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ({"site": ""}, "Choose a site"),
        ({"site": "9" * 30}, "Select a valid choice"),
        ({"row1_pass1": "1.5"}, "not a whole number"),
        ({"row1_species": "Roch"}, "Did you mean Roach?"),
        ({"row1_species": "Trout fry", "row1_age_class": ">0+"}, "disagrees with the age class"),
        ({"minutes1": "0"}, "from one second"),
        ({"passes": "0"}, "from 1 to 20"),
        ({"row1_species": "", "row1_pass1": ""}, "say how many passes"),
        ({"notes": "a\0b"}, "Null characters"),
        ({f"row1_pass{n}": "1" for n in range(1, 30)}, "The limit is 20 passes"),
    ],
)
def test_bad_input_is_explained(pages, typed, complaint):
    reply = pages.post("/surveys/new/", {**TYPED, "site": add_site().pk, **typed})
    assert complaint in text_of(reply)
    assert not Survey.objects.exists()


def test_a_survey_that_caught_nothing(pages):
    typed = {"date": "4/8/11", "site": add_site().pk, "passes": "2", "targeted": "Eel"}
    reply = pages.post("/surveys/new/", typed, follow=True)
    assert "No fish were recorded in 2 passes." in text_of(reply)


def test_the_second_editor_sees_both_versions_and_chooses(pages):
    survey = add_survey()
    edit = f"/surveys/{survey.pk}/edit/"
    typed = as_shown(pages.get(edit)) | {"depth_cm": "30", "row1_pass3": "6"}
    survey.depth_cm = 20
    save_survey(actor=ADMIN, record=load_record(survey))

    for _ in range(2):  # saving again is not a choice
        reply = pages.post(edit, typed)
        assert "Mean depth (cm) 20 30 Brown trout >0+ 20, 10, 5 20, 10, 6" in text_of(reply)
        typed = as_shown(reply)
    assert Survey.objects.get().depth_cm == 20
    pages.post(edit, typed | {"replaces": 2})
    assert Survey.objects.get().depth_cm == 30


def test_the_second_editor_of_a_site_is_told(pages):
    site = add_site("Ford")
    edit, opened = (
        f"/sites/{site.pk}/edit/",
        {"name": "Ford", "region": site.region_id, "version": 1},
    )
    pages.post(edit, opened | {"gradient_m_km": "15"})
    reply = pages.post(edit, opened | {"altitude_m": "100"})
    assert "Someone changed this site" in text_of(reply)
    assert 'name="version" value="2"' in reply.text
    assert Site.objects.get().gradient_m_km == 15


def test_the_sheets_site_list_has_positions_notes_and_the_last_visit(pages):
    site = add_site("Ford", grid_reference="SJ 123 456", hazard_notes="Bull")
    add_site(region="South"), add_survey(site, date="2019-08-04", anodes=1)
    add_survey(site, anodes=2, width_m=4.5, depth_cm=20)
    (entry,) = pages.get("/sites/for-sheet.json").json()["sites"]
    assert (entry["label"], entry["hazards"]) == ("Ford · Lune · SJ 123 456", "Bull")
    assert entry["metres"] == pytest.approx([312300, 345600], abs=2)
    assert entry["visit"] == {
        "date": "4 Aug 2020",
        "values": {"method": "electric fishing", "width_m": "4.5", "area_m2": "200", "anodes": "2"},
    }


@pytest.mark.parametrize("typed", ["4 5 6,6", "4; 5;6.6", "4, 5, 6.6", "4\t5\t6.6"])
def test_readings_are_averaged_and_kept_until_replaced(pages, api, typed):
    address = pages.post("/surveys/new/", {**TYPED, "site": add_site().pk, "width_m": typed}).url
    assert as_shown(pages.get(f"{address}edit/"))["width_m"] == "4 5 6.6"
    for change, width, readings in [
        ({}, 5.2, [4, 5, 6.6]),
        ({"width_readings_m": [2, 3]}, 2.5, [2, 3]),
        ({"width_m": 7}, 7, []),
    ]:
        survey = api.patch(f"/api/v1{address}", change).json()
        assert (survey["width_m"], survey["width_readings_m"]) == (width, readings)


def test_a_warning_is_ticked_and_lapses_when_its_value_changes(pages):
    typed = {**TYPED, "site": add_site().pk, "depth_cm": "0.2"}
    asked = pages.post("/surveys/new/", typed)
    assert "measured in metres?" in text_of(asked)
    assert not Survey.objects.exists()
    edit = pages.post("/surveys/new/", typed | ticks(asked)).url + "edit/"
    assert Survey.objects.get().warnings.get().acknowledged

    assert pages.post(edit, as_shown(pages.get(edit)) | {"anodes": 2}).status_code == 302
    assert Survey.objects.get().warnings.get().acknowledged
    again = pages.post(edit, as_shown(pages.get(edit)) | ticks(asked) | {"depth_cm": "0.3"})
    assert "The depth is 0.3 cm" in text_of(again)
    assert Survey.objects.get().depth_cm == 0.2


def test_a_site_is_added_edited_and_deleted(pages):
    typed = {"name": "Ford", "region": region_named("North").pk, "grid_reference": "SJ123456"}
    address = pages.post("/sites/new/", typed).url
    assert "Gradient (m/km) must be" in text_of(
        pages.post(f"{address}edit/", typed | {"gradient_m_km": "-1"})
    )
    pages.post(f"{address}edit/", typed | {"river": "Dee", "sea_trout_access": "False"})
    site = Site.objects.get()
    assert (site.river_name, site.sea_trout_access, round(site.latitude)) == ("Dee", False, 53)
    pages.post(f"{address}delete/")
    assert not Site.objects.exists()
