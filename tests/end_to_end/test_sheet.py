"""The field sheet in Chromium: the keyboard, pasting, no signal, conflicts and accessibility."""

import random
import re
import secrets

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browsing import fill, log_in

pytestmark = pytest.mark.sqlite_only

WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
SAVE = "Save and see the result"


def open_sheet(page, path="/surveys/new/"):
    page.goto(path)
    expect(page.locator("#survey-form[data-offline=true][data-sites]")).to_be_attached()


def begin(page, date, catches=("38", "26", "12")):
    page.get_by_label("Find a site").fill("willowmere head")
    fill(page, {"Date": date, "Row 1, species": "Roach"})
    fill(page, {f"Row 1, pass {n}": count for n, count in enumerate(catches, 1)})


def stored(page, date):
    return page.request.get(f"/api/v1/surveys/?date_from={date}&date_to={date}").json()["results"]


def test_sixty_lengths_by_keyboard_alone(page):
    chance = random.Random(1)
    passes = [
        [str(round(chance.gauss(*((62, 6) if n % 3 else (125, 12))))) for n in range(count)]
        for count in (36, 16, 8)
    ]
    site, date, extent, habitat = "Slate Top Ford", "4/8/11", ["50", "4.6"], ["20", "200", "14"]
    data = [site, date, "Electric", *extent, *habitat, "Trout", "36", "16", "8", "90"]
    data += [length for lengths in passes for length in lengths]
    keys = f"slate top\n{date}\n\nE" + "\n" * 10 + "\n".join(extent) + "\n" * 3 + "\n".join(habitat)
    keys += "\n" * 5 + "tr\n\n36\n16\n8\n\n" + "".join("\n".join(p) + "\n\n" for p in passes) + "90"

    open_sheet(page)
    page.keyboard.type(keys)
    expect(page.locator("#live")).to_contain_text("Brown trout >0+")
    expect(page.locator("#riverside")).to_contain_text("Trout: enough")
    expect(page.locator(".histogram").first).to_contain_text("39 under 90 mm are 0+")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".verdict h2")).to_have_text(["Brown trout 0+", "Brown trout >0+"])

    (survey,) = stored(page, "2011-08-04")
    values = ("method", "length_m", "width_m", "depth_cm", "conductivity_us_cm", "temperature_c")
    assert [survey[name] for name in values] == ["electric fishing", 50, 4.6, 20, 200, 14]
    assert [(f["pass_number"], str(f["length_mm"])) for f in survey["catches"][0]["fish"]] == [
        (number, length) for number, lengths in enumerate(passes, 1) for length in lengths
    ]
    keystrokes, characters = len(keys) + 2, sum(len(value) + 1 for value in data)
    print(f"{keystrokes} keystrokes for {characters} characters")
    assert keystrokes <= 1.2 * characters


def test_a_pasted_block_fills_the_grid_and_the_arrows_move_in_it(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    open_sheet(page, "/sites/2/surveys/new/")
    block = "Species\tAge\tRun 1\tRun 2\tRun 3\tRun 4\tTotal\r\n" + "".join(
        f"{name}\t{age}\t124\t61\t35\t{last}\t999\r\n"
        for name, age, last in [
            ("Trout", "Fry", 14),
            ("Trout", ">0+", 3),
            ("Salmon", "0+", 0),
            ("Bullhead", "", ""),
        ]
    )
    page.evaluate("text => navigator.clipboard.writeText(text)", block)
    page.get_by_label("Row 1, species").press("Control+v")
    for key, label, value in [
        ("ArrowDown", "Row 2, species", "Trout"),
        ("ArrowRight", "Row 2, age class", ">0+"),
        ("ArrowRight", "Row 2, pass 1", "124"),
        ("ArrowUp", "Row 1, pass 1", "124"),
        ("ArrowLeft", "Row 1, age class", "0+"),
    ]:
        page.keyboard.press(key)
        expect(page.get_by_label(label, exact=True)).to_be_focused()
        expect(page.get_by_label(label, exact=True)).to_have_value(value)
    expect(page.get_by_label("Row 3, pass 4", exact=True)).to_have_value("0")
    expect(page.get_by_label("Row 4, species")).to_have_value("Bullhead")
    expect(page.locator("#paste-note")).to_have_text("These columns were left out: Total.")
    expect(page.locator("#warnings")).to_contain_text("Pass 4 is blank for Bullhead")


def test_a_catch_typed_into_the_age_class_is_not_swallowed(page):
    open_sheet(page)
    page.get_by_label("Row 1, species").focus()
    page.keyboard.type("ro\n21\n9\n3\ntr\n0+\n0\n0\n1\ntr\n>0+\n7\n2\n0\nsal\nparr\n4")
    typed = page.evaluate("[1, 2, 3, 4].map(row => Grid.cellsOf(row).map(box => box.value).join())")
    assert typed == ["Roach,all,21,9,3", "Trout,0+,0,0,1", "Trout,>0+,7,2,0", "Salmon,>0+,4,,"]


def test_two_tabs_share_a_draft_and_save_it_once(page):
    open_sheet(page)
    begin(page, "7/8/10", ("31", "9"))
    other = page.context.new_page()
    open_sheet(other, page.url)
    fill(other, {"Row 1, fish in pass 1": "72"})
    expect(page.get_by_label("Row 1, fish in pass 1")).to_have_value("72")
    other.get_by_role("button", name=SAVE).click()
    expect(other.get_by_text("The survey has been saved.")).to_be_visible()

    fill(page, {"Date": "8/8/10", "Row 1, pass 2": "10"})
    page.get_by_role("button", name=SAVE).click()
    expect(page.get_by_role("alert")).to_contain_text("saved already")
    assert stored(page, "2010-08-08") == []
    page.get_by_role("button", name="make this a second survey").click()
    page.get_by_role("button", name=SAVE).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("8 Aug 2010")


def test_the_nearest_site_and_its_last_visit_are_offered_not_assumed(page):
    open_sheet(page)
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": 54.415, "longitude": -2.369})
    page.get_by_role("button", name="Near me").click()
    expect(page.locator("#id_site option:checked")).to_contain_text("0.0 km · Heron Headwater")
    page.get_by_label("Find a site").fill("NY 76 02")
    expect(page.locator("#id_site option").nth(1)).to_contain_text("Heron")

    page.get_by_label("Find a site").fill("heron head")
    expect(page.locator("#last-visit")).to_contain_text("Length fished (m): 50")
    expect(page.get_by_label("Length fished (m)")).to_have_value("")
    page.get_by_role("button", name="Use these").click()
    expect(page.get_by_label("Length fished (m)")).to_have_value("50")


def test_a_draft_outlives_its_tab_and_its_device(page):
    open_sheet(page)
    begin(page, "1/8/10")
    page.get_by_label("Row 1, fish in pass 2").fill("72\n6x")
    expect(page.locator("#draft-status")).to_have_text("Draft saved")
    page.evaluate("localStorage.clear()")
    other = page.context.new_page()
    page.close()

    other.goto("/surveys/")
    other.get_by_role("link", name="Willowmere Headwater, 1/8/10").click()
    expect(other.get_by_label("Row 1, fish in pass 2")).to_have_value("72\n6x")
    other.get_by_label("Row 1, fish in pass 2").fill("72")
    other.get_by_role("button", name=SAVE).dblclick()
    expect(other.get_by_text("The survey has been saved.")).to_be_visible()
    assert len(stored(other, "2010-08-01")) == 1
    assert other.evaluate("Object.keys(localStorage).filter(key => key.includes(':'))") == []


def test_entry_with_no_signal_a_reload_and_reconnection(page, link):
    open_sheet(page)
    link.is_up = False
    page.reload()
    begin(page, "2/8/10")
    expect(page.locator("#riverside")).to_contain_text("Carle-Strub gives 91 fish (81 to 154)")
    page.reload()
    expect(page.get_by_label("Row 1, pass 3", exact=True)).to_have_value("12")
    page.get_by_role("button", name=SAVE).click()
    expect(page.locator("#unsent")).to_contain_text(
        "Waiting to be sentWillowmere Headwater, 2/8/10"
    )
    begin(page, "31/2/10")
    page.get_by_role("button", name=SAVE).click()
    expect(page.locator("#unsent li")).to_have_count(2)
    page.goto("/calculators/riverside/?pass1=38&pass2=26&pass3=12&pass4=6")
    expect(page.get_by_role("heading", name="Enough")).to_be_visible()

    link.replies_to_lose, link.is_up = 1, True
    expect(page.locator("#unsent .success")).to_contain_text("2/8/10")
    assert (link.replies_to_lose, len(stored(page, "2010-08-02"))) == (0, 1)
    page.locator("#unsent .error").get_by_role("link").click()
    expect(page.get_by_label("Date", exact=True)).to_have_value("31/2/10")
    expect(page.locator("#live")).to_contain_text("is not a day in the calendar")


def test_logging_out_warns_and_the_next_user_sees_no_queue(page, link, server):
    password = secrets.token_urlsafe()
    page.goto("/users/new/")
    fill(page, {"Username": "second", "Password": password})
    page.get_by_label("All regions", exact=True).check()
    page.get_by_role("button", name="Save user").click()
    open_sheet(page)
    link.is_up = False
    begin(page, "3/8/10")
    page.get_by_role("button", name=SAVE).click()
    expect(page.locator("#unsent")).to_contain_text("3/8/10")

    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/logout/")):
        page.get_by_role("button", name="Log out").click()
    assert "1 of your sheets has not been sent" in asked[0]
    page.context.clear_cookies()
    link.is_up, page = True, page.context.new_page()
    page.goto("/surveys/")
    log_in(page, "second", password)
    page.wait_for_load_state("networkidle")
    expect(page.locator("main")).not_to_contain_text("3/8/10")
    assert stored(page, "2010-08-03") == []

    page.get_by_role("button", name="Log out").click()
    log_in(page, "admin", server.password)
    expect(page.locator("#unsent .success")).to_contain_text("3/8/10")


def test_an_expired_log_in_loses_nothing(page, server):
    open_sheet(page)
    page.context.clear_cookies(name="sessionid")
    begin(page, "4/8/10", ("20", "9"))
    page.get_by_role("button", name=SAVE).click()
    page.get_by_role("link", name="Log in again").click()
    log_in(page, "admin", server.password)
    expect(page.get_by_label("Row 1, pass 2", exact=True)).to_have_value("9")
    page.get_by_role("button", name=SAVE).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Willowmere Headwater, 4 Aug 2010")


@pytest.mark.parametrize(("choice", "kept"), [("Save my version", "31"), ("Keep theirs", "27")])
def test_a_conflict_shows_both_versions(page, choice, kept):
    edit, first = f"/surveys/{len(choice)}/edit/", page.context.new_page()
    for editor, depth in ((page, "31"), (first, "27")):
        open_sheet(editor, edit)
        fill(editor, {"Mean depth (cm)": depth})
        expect(editor.locator("#live table")).to_be_visible()
        for box in editor.locator("#warnings input").all():
            box.check()
    first.get_by_role("button", name=SAVE).click()
    expect(first.get_by_text("The survey has been saved.")).to_be_visible()
    page.get_by_role("button", name=SAVE).click()
    expect(page.locator("#conflict tbody tr > *")).to_have_text(["Mean depth (cm)", "27", "31"])
    page.get_by_text(choice).click()
    expect(page.locator(".facts div", has_text="Mean depth").locator("dd")).to_have_text(kept)


def test_the_offline_riverside_check_agrees_with_the_server(page):
    chance = random.Random(2)
    cases = [
        [0],
        [5],
        [0, 0],
        [5, 0, 0],
        [0, 5],
        [7, 7],
        [100, 80, 0, 0],
        [40000, 39990],
        [10**6] * 20,
    ]
    for _ in range(120):
        size, fall = chance.lognormvariate(3, 1.5), chance.uniform(0.1, 1)
        cases.append(
            [round(size * fall**n * chance.uniform(0.7, 1.3)) for n in range(chance.randint(2, 6))]
        )
    open_sheet(page)
    pairs = page.evaluate(
        """async cases => {
            const [pairs, route] = [[], "/api/v1/calculators/riverside/"];
            const headers = {"Content-Type": "application/json", "X-CSRFToken": Device.csrfToken()};
            for (const [index, catches] of cases.entries()) {
                const body = JSON.stringify({catches, target_class: 1 + index % 3});
                const reply = await fetch(route, {method: "POST", body, headers});
                pairs.push([Riverside.check(catches, 1 + index % 3), await reply.json()]);
            }
            return pairs;
        }""",
        cases,
    )
    assert len({ours["reason"][:30] for ours, _ in pairs}) > 5
    for catches, (ours, servers) in zip(cases, pairs, strict=True):
        for name, value in ours.items():
            # Past 4,096 missed fish, the browser sums the limits in steps.
            coarse = name in ("lower", "upper") and value > sum(catches) + 4096
            close = (
                pytest.approx(value, rel=0.005 if coarse else 1e-6, abs=1e-9)
                if isinstance(value, int | float)
                else value
            )
            assert servers[name] == close, (catches, name)


def test_five_thousand_fish_of_25_species(page):
    names = [row["name"] for row in page.request.get("/api/v1/species/").json()["results"]][:25]
    open_sheet(page, "/sites/5/surveys/new/")
    page.evaluate(
        """names => {
            Grid.grow(25, 3);
            names.forEach((name, index) => {
                const row = `row${index + 1}_`;
                box(`${row}species`).value = name;
                [120, 55, 25].forEach((count, pass) => {
                    box(`${row}pass${pass + 1}`).value = count;
                    const lengths = Array.from({length: count}, (_, n) => 60 + n % 40);
                    box(`${row}fish${pass + 1}`).value = lengths.join("\\n");
                });
            });
        }""",
        names,
    )
    fill(page, {"Date": "5/8/10", "Row 25, pass 3": "26"})
    expect(page.locator("#live tbody tr")).to_have_count(25)
    for box in page.locator("#warnings input").all():
        box.check()
    page.get_by_role("button", name=SAVE).click()
    expect(page.get_by_text("The survey has been saved.")).to_be_visible()

    page.get_by_role("link", name="Edit", exact=True).click()
    panel = page.locator(".fish-panel").nth(24)
    panel.locator("summary").click()
    panel.locator("textarea").nth(2).press("Control+End")
    page.keyboard.type("77\n")
    expect(panel.locator("summary")).to_contain_text("201 listed")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("The survey has been saved.")).to_be_visible()
    assert sum(len(catch["fish"]) for catch in stored(page, "2010-08-05")[0]["catches"]) == 5001


@pytest.mark.parametrize("width_px", [1280, 360])
def test_axe_finds_no_violation_and_targets_suit_cold_hands(page, width_px):
    def check():
        found = Axe().run(page, options={"runOnly": WCAG_22_AA}).response["violations"]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in found] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width_px
        small = page.evaluate(
            """[...document.querySelectorAll("main :is(input, select, button, summary)")]
                .map(e => e.type === "checkbox" ? e.parentElement : e)
                .filter(e => e.checkVisibility() && e.offsetHeight < 44).map(e => e.outerHTML)"""
        )
        assert small == []

    page.set_viewport_size({"width": width_px, "height": 800})
    open_sheet(page)
    begin(page, "soon")
    fill(
        page,
        {
            "Row 1, species": "Trout",
            "Row 1, fish in pass 1": "55\n58\n120\n131",
            "Mean depth (cm)": "0.2",
        },
    )
    page.get_by_role("button", name=SAVE).click()
    expect(page.get_by_role("alert")).to_be_visible()
    check()
    fill(page, {"Date": "6/8/10"})
    page.get_by_role("button", name="Use the suggested break").click()
    expect(page.locator("#live")).to_contain_text("Brown trout 0+")
    check()
    for path in (
        "/surveys/18/",
        "/surveys/265/",
        "/surveys/18/history/",
        "/calculators/riverside/?pass1=9&pass2=2",
    ):
        page.goto(path)
        check()


@pytest.mark.parametrize(("path", "most"), [("/surveys/field-sheet/", 2), ("/surveys/18/", 3)])
def test_sheets_and_reports_print_on_a4(page, path, most):
    page.goto(path)
    (sides,) = re.findall(rb"/Count (\d+)", page.pdf(prefer_css_page_size=True))
    assert 2 <= int(sides) <= most
