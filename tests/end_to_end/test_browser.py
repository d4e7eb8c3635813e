"""Chromium against `fisheries serve`, with its real web server, worker and broker."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import fill, log_in
from tests.support.reading import rows_of
from tests.support.workbooks import xlsx

SHEET = "region,site,date,area_m2,species,age_class,pass_1,pass_2,pass_3\n"


def upload(page, content, name="season.csv"):
    page.goto("/imports/")
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("Files", exact=True).set_input_files(file)
    page.get_by_role("button", name="Check the files").click()


def confirm(page, button="Import"):
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.get_by_role("heading", name="Import finished")).to_be_visible()


@pytest.mark.sqlite_only
@pytest.mark.parametrize("width_px", [1280, 360])
def test_every_page_fits_the_screen(page, width_px):
    page.set_viewport_size({"width": width_px, "height": 800})
    paths = "/ /sites/ /sites/2/ /sites/new/ /surveys/ /surveys/12/ /surveys/250/ /surveys/12/edit/"
    slugs = ["", "removal/?example", "depletion/?example", "riverside/?pass1=38&pass2=26"]
    paths += " /calibrations/ /calibrations/new/ /calibrations/1/"
    paths += " /dynamics/ /dynamics/upload/ /reaches/ /reaches/1/ /reaches/1/edit/"
    paths += "".join(f" /calculators/{slug}" for slug in slugs)
    for path in [
        *paths.split(),
        "/imports/",
        "/surveys/age-splits/",
        "/users/",
        "/users/new/",
        "/account/",
        "/sources/",
    ]:
        assert page.goto(path).status == 200, path
        assert page.evaluate("document.documentElement.scrollWidth") <= width_px, path


def test_the_worked_example_from_log_in_to_grade(page, server):
    page.context.clear_cookies()
    page.goto("/")
    log_in(page, "admin", server.password)
    page.get_by_role("link", name="Users").click()
    fill(page, {"Name of the new region": "Wales"})
    page.get_by_role("button", name="Add the region").click()
    page.get_by_role("link", name="Dashboard").click()
    page.get_by_role("link", name="Enter a survey").first.click()
    page.get_by_label("This is a new site").check()
    fill(
        page,
        {
            "Site name": "Pont Tŷ Gwyn",
            "Region": "Wales",
            "Gradient (m/km)": "15",
            "Distance from source (km)": "10",
            "Sea trout access": "No",
            "Date": "4/8/11",
            "Method": "Electric fishing",
            "Width fished (m)": "5",
            "Area fished (m²)": "230",
            "Mean depth (cm)": "20",
            "Conductivity (µS/cm)": "200",
            "Row 1, species": "Trout",
            "Row 1, age class": ">0+ (parr, older)",
            "Row 1, pass 1": "8",
        },
    )
    page.get_by_role("button", name="Save and see the result").click()

    expect(page.get_by_role("heading", level=1)).to_have_text("Pont Tŷ Gwyn, 4 Aug 2011")
    expect(page.locator(".verdict")).to_contain_text("Grade D, with a probability of 53%")
    expect(page.locator(".headline dd")).to_have_text(["10 fish", "8 to 24", "4.3"])
    chances = page.locator(".probabilities tbody .figure")
    expect(chances).to_have_text(["<1%", "1%", "46%", "53%", "0%", "0%"])
    page.get_by_text("The statistics").click()
    expect(page.get_by_text("6.32")).to_be_visible()
    expect(page.get_by_text("8 to 22")).to_be_visible()


@pytest.mark.sqlite_only
def test_the_grid_grows_and_keeps_what_was_typed_through_an_error(page):
    page.goto("/sites/3/surveys/new/")
    page.get_by_role("button", name="Add a row").click()
    for _ in range(2):
        page.get_by_role("button", name="Add a pass").click()
    fill(page, {"Date": "31 Feb 2015", "Row 4, species": "Roach"})
    page.get_by_label("Row 4, pass 1").focus()
    page.keyboard.type("72\n56\n46\n30\n24\n")
    page.get_by_role("button", name="Save and see the result").click()

    expect(page.get_by_role("alert")).to_contain_text("is not a day in the calendar")
    expect(page.get_by_label("Row 4, pass 5")).to_have_value("24")
    fill(page, {"Date": "1 Aug 2015"})
    page.get_by_role("button", name="Save and see the result").click()
    # Carle and Strub's published estimate for these catches.
    expect(page.locator("[data-label=Fish]")).to_have_text("298")


def test_marks_are_asked_for_only_in_a_mark_recapture_survey(page):
    page.goto("/sites/4/surveys/new/")
    expect(page.get_by_label("Row 1, recaptured in pass 2")).to_be_hidden()
    fill(page, {"Date": "1 Aug 2015", "Strategy": "Mark-recapture", "Row 1, species": "Roach"})
    fill(page, {"Row 1, pass 1": "15", "Row 1, newly marked in pass 1": "15"})
    fill(page, {"Row 1, pass 2": "63", "Row 1, recaptured in pass 2": "7"})
    page.get_by_role("button", name="Save and see the result").click()
    expect(page.locator("[data-label=Fish]")).to_have_text("127")  # FSA's Chapman estimate


@pytest.mark.sqlite_only
def test_the_field_card_prints_on_one_page(page):
    rows = [f"Fens,Lode,{2000 + n}-08-04,99,Dace,,{30 + 9 * n},26,12,Cam\n" for n in range(9)]
    upload(page, SHEET.replace("\n", ",river\n") + "".join(rows))
    confirm(page)
    page.goto("/calculators/field-card/")
    page.get_by_label("River and fish").select_option(label="Cam (Fens): Dace")
    page.get_by_role("button", name="Make the card").click()
    expect(page.locator(".equation")).to_contain_text("ε")
    assert re.findall(rb"/Count (\d+)", page.pdf(format="A4")) == [b"1"]


def test_15000_rows_from_upload_through_preview_to_results(page, server):
    rows = [
        f"Uplands,Ford {site},14/8/20,200,Salmon,{run},{55 + n % 12 if n % 2 else 110 + n % 30}\n"
        for site in range(100)
        for run, caught in enumerate((76, 52, 22), 1)
        for n in range(caught)
    ]
    upload(page, "Region,Site,Date,Area (m2),Species,Run,Length (mm)\n" + "".join(rows))
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("heading", name="Check before importing")).to_be_visible()
    expect(page.get_by_text("100 surveys (100 new), 15,000 rows")).to_be_visible()
    confirm(page)

    page.get_by_role("link", name="See the surveys").click()
    page.get_by_label("Site, river or grid reference").fill("uplands 99")
    page.get_by_role("button", name="Search").click()
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Results as CSV").click()
    results = rows_of(download.value.path().read_text(encoding="utf-8-sig"))
    assert [(row["age_class"], row["catches"]) for row in results] == [
        *[("0+", "38 26 11"), (">0+", "38 26 11")]
    ]
    assert results[1]["grade"] == "A"  # the catch alone is over its boundary
    if server.redis:
        assert server.redis.info("commandstats")["cmdstat_lpush"]["calls"] > 0
    on_disk = list((server.data / "broker" / "control").iterdir())
    assert bool(on_disk) != bool(server.redis)


def test_an_odd_workbook_is_matched_and_its_good_survey_imported_and_undone(page):
    rows = [["Stn", "When", "Taxon", "Shock 1"], ["Gill", "14/8/20", "Roach", 4]]
    upload(page, xlsx({"Data": [*rows, ["Weir", "14/8/20", "Brown trot", 2]]}), "old.xlsx")
    page.get_by_role("link", name="Match the columns").click()
    fill(page, {"Taxon": "Species"})
    page.get_by_role("button", name="Check the file with this match").click()
    expect(page.get_by_text("Did you mean Brown trout?")).to_be_visible()
    confirm(page, "Import the good surveys only")
    page.get_by_role("link", name="Undo this import").click()
    page.get_by_role("button", name="Undo the import").click()
    expect(page.get_by_text("1 survey removed, 1 site removed")).to_be_visible()


def test_a_published_calibration_gives_a_single_pass_its_probabilities(page):
    results = page.request.get("/api/v1/results/?site=10").json()["results"]
    fry = [
        row for row in results if (row["species"], row["age_class"]) == ("Atlantic salmon", "0+")
    ]
    survey = next(row["survey"] for row in fry if row["minimum_grade"] in list("BCDE"))
    verdict = page.locator(".verdict", has_text="Atlantic salmon 0+")
    page.goto(f"/surveys/{survey}/")
    expect(verdict).to_contain_text("or better")

    page.get_by_role("link", name="Calibrations", exact=True).click()
    page.get_by_role("link", name="Fit a calibration").click()
    fill(page, {"Species": "Salmon", "Age class": "0+", "Terms for efficiency": "depth_cm"})
    page.get_by_label("Demonstration (simulated)").check()
    page.get_by_role("button", name="Fit and check it").click()
    expect(page.locator(".takeaway")).to_contain_text("It missed the grade from all the passes")
    expect(page.get_by_role("heading", name="Are its probabilities honest?")).to_be_visible()
    page.get_by_role("button", name="See what publishing would change").click()
    page.get_by_role("button", name="Publish and regrade").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Published")

    page.goto(f"/surveys/{survey}/")
    expect(verdict).to_contain_text("with a probability of")


def test_a_population_model_is_fitted_on_its_own_worker(page, server):
    """The demonstration's dace are simulated with a survival that falls from 68% to 36%."""
    page.goto("/dynamics/")
    page.get_by_role("link", name="Use stored surveys").click()
    fill(page, {"Species": "Dace", "Or part of a site’s name": "Willowmere"})
    page.get_by_role("button", name="Find the sites").click()
    page.get_by_role("button", name="See what the data hold").click()
    expect(page.get_by_text("The sites change between years")).to_be_visible()
    page.get_by_role("button", name="Fit the model").click()
    expect(page.get_by_text("Preparing the model")).to_be_visible()

    job = page.url
    upload(page, SHEET + "Fens,Sluice,2020-08-04,99,Roach,,9,4,1\n")
    expect(page.get_by_role("heading", name="Check before importing")).to_be_visible()
    page.goto(job)
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()  # it held nothing up

    expect(page.locator(".answer h2")).to_contain_text("poorer survival", timeout=300_000)
    page.set_viewport_size({"width": 360, "height": 800})
    for tab in ("Answer", "Lengths", "Ages", "What if", "Checks"):
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator(".tabs [aria-current]")).to_have_text(tab)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, tab
    with page.expect_download() as download:
        page.get_by_role("link", name="Recruitment, survival, stock").click()
    first, *_ = rows_of(download.value.path().read_text(encoding="utf-8-sig"))
    assert list(first)[:2] == ["year", "recruitment"]
    assert float(first["survival_lower"]) < 0.68 < float(first["survival_upper"])
    assert (first["reliable"], first["simulated"]) == ("yes", "yes")


@pytest.mark.sqlite_only
def test_a_reach_is_defined_planned_fished_and_graded(page):
    page.goto("/reaches/new/")
    fill(page, {"Name of the reach": "Gill foot", "River": "Slate Gill, Demonstration (simulated)"})
    fill(page, {"Sections": "Section\tArea (m²)\n" + "".join(f"{n}\t200\n" for n in range(1, 11))})
    page.get_by_role("button", name="Save the reach").click()
    page.get_by_role("link", name="Survey plan").click()
    fill(
        page, {"Fish": "Trout parr", "To be fished in": "2015", "Variation between sections": "0.4"}
    )
    fill(page, {"Precision class": "Class 3: an SE of 20%"})
    page.get_by_role("button", name="Draw the sections").click()
    expect(page.locator(".verdict")).to_contain_text("Fish 3 of the 10 sections")
    plan = page.url
    assert re.findall(rb"/Count (\d+)", page.pdf(format="A4")) == [b"1"]

    for done, caught in enumerate((28, 30, 32)):
        expect(page.get_by_text(f"{done} of 3 done")).to_be_visible()
        page.get_by_role("button", name="Enter a survey").first.click()
        fill(page, {"Date": "4/8/15", "Method": "Electric fishing", "Area fished (m²)": "200"})
        fill(page, {"Row 1, species": "Trout", "Row 1, age class": ">0+ (parr, older)"})
        fill(page, {f"Row 1, pass {n}": str(count) for n, count in enumerate((caught, 2, 0), 1)})
        page.get_by_role("button", name="Save and see the result").click()
        expect(page.locator(".verdict")).to_be_visible()
        page.goto(plan)
    page.get_by_role("link", name="Assess the reach from this plan").click()
    page.get_by_role("button", name="Grade the reach").click()
    expect(page.locator(".verdict")).to_contain_text("The reach is grade B")
    expect(page.get_by_text("the reach holds about 320 fish")).to_be_visible()
    expect(page.get_by_text("not drawn at random")).to_have_count(0)


def test_the_form_gets_ready_for_no_signal(page):
    page.goto("/surveys/new/")
    expect(page.locator("#draft-status")).to_have_text("Ready for use with no signal")


@pytest.mark.sqlite_only
def test_the_api_page_lists_the_routes(page):
    page.goto("/api/v1/docs/")
    expect(page.locator("[data-path='/api/v1/calculators/removal/']")).to_be_visible()
