"""The riverside page and route, and the field card."""

import pytest

from surveys.species_names import SpeciesNames
from tests.estimation.methods.test_bravo import TABLE_1
from tests.support.building import add_site, add_survey
from tests.support.reading import faults_of, text_of

LINE = "/api/v1/calculators/efficiency-line/"


def check(pages, *catches, **options):
    typed = {f"pass{number}": count for number, count in enumerate(catches, 1)}
    return text_of(pages.get("/calculators/riverside/", typed | options))


def test_the_page_follows_a_survey_pass_by_pass(pages):
    assert "Fish again One pass cannot show" in check(pages, 38)
    text = check(pages, 38, 26, 12)
    assert "Fish again The standard error is 10.6% of the estimate" in text  # 9.7 in 91
    assert "Precision now 11%, class 3 After one more pass 6%, class 2" in text
    assert "Pass 4" in text
    assert "Enough" in check(pages, 38, 26, 12, target=3)
    assert "Enough" in check(pages, 38, 26, 12, 6)


@pytest.mark.parametrize(
    ("catches", "warnings"),
    [([244, 86, 43], []), ([30, 6, 1], ["Under 50"]), ([24, 16, 11], ["under 25", "under half"])],
)
def test_bohlins_warnings(api, catches, warnings):
    cautions = api.post("/api/v1/calculators/riverside/", {"catches": catches}).json()["cautions"]
    assert len(cautions) == len(warnings)
    assert all(words in caution for words, caution in zip(warnings, cautions, strict=True))


@pytest.mark.parametrize("catches", [("x",), (5, "", 1), (5, -1), (5, 1.5)])
def test_a_slip_gives_no_verdict(pages, catches):
    text = check(pages, *catches)
    assert "There is a problem" in text
    assert "Fish again" not in text


@pytest.fixture
def barbel_river(db):
    site = add_site()
    for year, row in enumerate(TABLE_1[:10, :3].astype(int).tolist(), 2000):
        add_survey(site, {"Barbel": row}, date=f"{year}-08-04")
    add_survey(add_site(river="Wyre"), {"Barbel": [90, 1, 80]})
    return site.river


def test_the_line_is_bravos_for_his_barbel(api, barbel_river):
    reply = api.post(LINE, {"river": barbel_river.pk, "species": "Barbel"}).json()
    assert (reply["surveys"], round(reply["correlation"], 2)) == (10, 0.96)
    assert (round(reply["intercept"], 2), round(reply["slope"], 3)) == (-0.33, 0.014)
    assert reply["critical_chi_square"] == pytest.approx(3.841, abs=0.001)


def test_the_cards_steps_by_hand_fall_within_bravos_own_limits(api, barbel_river):
    rows = api.post(LINE, {"river": barbel_river.pk, "species": "Barbel"}).json()["rows"]
    for *catches, n, se in TABLE_1[:10, :5]:
        index = 100 * catches[0] / sum(catches)
        row = min(rows, key=lambda row, index=index: abs(row["efficiency_index"] - index))
        assert sum(catches) * row["multiplier"] == pytest.approx(n, abs=1.96 * se)
        assert sum(row["expected_shares"]) == pytest.approx(1)
    for row in rows:
        catches = [round(row["catch_for_class_2"] * share) for share in row["expected_shares"]]
        reply = api.post("/api/v1/calculators/riverside/", {"catches": catches}).json()
        assert reply["verdict"] == "enough"


def test_the_card_page(pages, api, barbel_river):
    assert "Wyre" not in pages.get("/calculators/field-card/").text
    subject = f"{barbel_river.pk}-{SpeciesNames().species('Barbel').pk}-all"
    card = pages.get("/calculators/field-card/", {"subject": subject, "passes": 3})
    assert "p = -0.331 + 0.014" in text_of(card)
    short = pages.get("/calculators/field-card/", {"subject": subject, "passes": 4})
    assert "Lune has 0 for Barbel" in text_of(short)
    hidden = add_site(region="South").river_id
    assert "river" in faults_of(api.post(LINE, {"river": hidden, "species": "Barbel"}))
