import random

import pytest

from estimation.calculators.pages import PAGES
from estimation.calculators.pasting import read_paste
from tests.support.building import add_site, add_survey
from tests.support.reading import rows_of, text_of


def read(slug, text):
    return read_paste(text, PAGES[slug].columns, series=bool(PAGES[slug].unit))


@pytest.mark.parametrize(
    "text",
    [
        *["38\r\n26\r\n12\r\n", "Catch\n38\n26\n12", "38 26 12", "38,26,12", "38; 26; 12.0; NA"],
        "\ufeff38\t26\t12\t\t\n\n",
        "Run 3\tRun 1\tRun 2\n12\t38\t26",
        "Pass 1\t38\nPass 2\t26\nPass 3\t12",
        "date,catch\n4 Aug,38\n5 Aug,26\n6 Aug,12",
        "pass,catch\n3,12\n1,38\n2,26",
    ],
)
def test_one_group_however_it_is_laid_out(text):
    assert read("removal", text) == [("", {"catches": [38, 26, 12]})]


@pytest.mark.parametrize(
    "text",
    [
        "Site 1\t>0+\t1,200\t26\t12\nSite 2\t0+\t20\t10\t",
        '"Site 1", >0+, 1200, 26, 12\n\nSite 2, 0+, 20, 10',
        "site,age,c1,c2,c3\nSite 1,>0+,1200,26,12\nSite 2,0+,20,10,",
        "group,run,fish\nSite 1 >0+,2,26\n,1,1200\n,3,12\nSite 2 0+,1,20\n,2,10",
    ],
)
def test_many_groups_however_they_are_laid_out(text):
    assert read("removal", text) == [
        ("Site 1 >0+", {"catches": [1200, 26, 12]}),
        ("Site 2 0+", {"catches": [20, 10]}),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "9\t1,5\n4\t2",
        "Effort,Catch\n1.5,9\n2,4",
        "catch_1,catch_2,catch_3,effort_1,effort_2\n9,4,,1.5,2",
    ],
)
def test_two_series_side_by_side(text):
    assert read("depletion", text) == [("", {"catches": [9, 4], "efforts": [1.5, 2]})]


@pytest.mark.parametrize("text", ["66\n54\n32", "66 54 32", "R,M,C\n32,66,54"])
def test_single_values(text):
    assert read("mark-recapture", text) == [("", {"marked": 66, "caught": 54, "recaptured": 32})]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("38\n\n12", "Catch, pass 2: Pass 2 is blank"),
        ("38\n2.5", "Catch, pass 2: A valid integer"),
        ("3x, 26, 12", "Line 1: “3x” is not a number"),
        ("2,905\n763", "could be one number or two"),
        ("1\t38\n2\t26\n3\t12", "look like pass or site numbers"),
        ("101\t38\t26\n102\t40\t20\n105\t30\t12", "look like pass or site numbers"),
        ("Trout\t2019\t38\t26", "or years"),
        ("NA\n26\n12", "Pass 1 is blank"),
        ("\n26\n12", "Pass 1 is blank"),
        ("38 fish\n26\n12", "“38 fish” is not a number"),
        ("Trout\tnd\t26\t12", "“nd” is not a number"),
        ("Pass 1\t38\t50\nPass 2\t26\t20", "Each line is a pass"),
        ("Site 1 38 26 12", "Separate names from numbers"),
        ("Trout\tSalmon\n38\t20\n26\t9", "No heading was recognised"),
        ("pass 1,pass 2,total\n38,26,64", "“total” is not one of"),
        ("pass 1,pass 3\n38,12", "with none missing"),
        ("pass,catch\n1,38\n1,26", "none missing or repeated"),
        ("A,5,2\n" * 201, "at most 200 groups"),
        ("1 " * 30_000, "at most 50000 characters"),
        (" ", "No numbers were found"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_paste_is_refused_and_kept(pages, text, complaint):
    reply = pages.post("/calculators/removal/", {"figures": text})
    assert complaint in text_of(reply)
    assert (reply.context["form"]["figures"].value(), reply.context["outcomes"]) == (text, [])


@pytest.mark.parametrize("slug", PAGES)
def test_any_text_gives_answers_or_a_complaint(pages, slug):
    chance = random.Random(slug)
    pieces = [
        "7",
        "0",
        "12",
        "-1",
        "x",
        "pass",
        "catch",
        "c1",
        "effort",
        "marked",
        '"',
        *",,\t\n\n ",
    ]
    for _ in range(40):
        text = "".join(chance.choices(pieces, k=chance.randint(1, 14)))
        shown = pages.post(
            f"/calculators/{slug}/", {"figures": text, **PAGES[slug].form.example_options}
        )
        assert shown.context["outcomes"] or shown.context["form"].errors, text


@pytest.mark.parametrize("slug", PAGES)
def test_each_page_charts_its_example_and_names_its_source(pages, slug):
    assert f"/calculators/{slug}/" in pages.get("/calculators/").text
    reply = pages.get(f"/calculators/{slug}/?example")
    assert {outcome.answer.status for outcome in reply.context["outcomes"]} == {"ok"}
    for words in ("<svg", "Expected", "Source:", "Assumptions:"):
        assert words in reply.text


def test_one_bad_group_does_not_hold_up_the_rest(pages):
    typed = {"figures": "=Trout, 79, 28\nDace, 5, 3, 1\nEel, 4, 6", "method": "seber_two_pass"}
    text = text_of(pages.post("/calculators/removal/", typed))
    for words in ("Catch: 79 28 122.4", "needs exactly 2 passes, not 3", "Catch: 4 6 at least 10"):
        assert words in text
    rows = rows_of(pages.post("/calculators/removal/", typed | {"download": ""}))
    assert [(row["group"], row["status"]) for row in rows] == [
        ("'=Trout", "ok"),
        ("Dace", ""),
        ("Eel", "no_depletion"),
    ]


def test_stored_surveys_are_picked_for_a_pool(pages):
    picked = add_survey(catches={"Trout >0+": [1002, 213, 68]})
    other, _ = add_survey(), add_survey(add_site(region="South"))
    typed = {"figures": "65", "species": "Trout parr"}
    form = pages.post("/calculators/known-catchability/", typed | {"find": ""}).context["form"]
    assert {pk for pk, _ in form.fields["surveys"].choices} == {picked.pk, other.pk}
    reply = pages.post("/calculators/known-catchability/", typed | {"surveys": [picked.pk]})
    assert "Fish 85.4" in text_of(reply)
