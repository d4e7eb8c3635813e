import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.building import add_site, add_survey, add_user
from tests.support.reading import text_of

# Trout >0+ in 200 m², far from any boundary.
A = {"Trout >0+": [80, 8, 1]}


@pytest.mark.parametrize("path", ["/sites/", "/surveys/"])
def test_lists_are_searched_by_name_river_and_grid_reference(pages, path):
    add_survey(add_site("Stone Ford", river="Dee", grid_reference="SJ 123 456"))
    add_survey(add_site("Old Weir"))
    for words in ("ford", "dee stone", "sj123"):
        text = text_of(pages.get(path, {"q": words}))
        assert ("Stone Ford" in text, "Old Weir" in text) == (True, False)
    assert "Nothing matches" in text_of(pages.get(path, {"q": "%"}))


@pytest.mark.parametrize("path", ["/", "/surveys/", "/results.csv"])
@pytest.mark.parametrize("query", ["year=last", "region=0", f"region={10**30}", "region=%00"])
def test_a_filter_that_cannot_be_read_shows_nothing(pages, path, query):
    add_survey()
    text = text_of(pages.get(f"{path}?{query}"))
    assert "There is a problem" in text
    assert "Nothing matches" in text


@pytest.mark.parametrize("path", ["/", "/dashboard/", "/sites/", "/surveys/"])
def test_an_empty_page_says_what_to_do(pages, browser_of, path):
    assert "Import files" in text_of(pages.get(path))
    assert "when an officer enters" in text_of(browser_of(add_user("manager")).get(path))


def test_a_site_shows_its_history(pages):
    site = add_site()
    add_survey(site, {"Roach": [38, 26, 12]}, date="2011-08-04")
    add_survey(site, {"Roach": [4, 6]}, date="2012-08-04")
    add_survey(site, {"Roach": [0, 0]}, date="2013-08-04")
    text = text_of(pages.get(site.get_absolute_url()))
    assert "4 Aug 2011 91 81 to 154 45.5 No grade" in text
    assert "4 Aug 2012 at least 10 – at least 5.0 No grade" in text


def test_catches_that_did_not_fall_lead_with_at_least(pages):
    survey = add_survey(catches={"Salmon 0+": [49, 51]})
    assert "Estimate at least 100 fish" in text_of(pages.get(survey.get_absolute_url()))


def test_markup_in_a_name_stays_text(pages):
    markup = '"><b>x'
    survey = add_survey(add_site(markup, river=markup), notes=markup, survey_ref=markup)
    own = [
        row.get_absolute_url() + end
        for row in (survey, survey.site)
        for end in ("", "edit/", "history/")
    ]
    for path in ["/sites/", "/surveys/", *own]:
        page = pages.get(path).text
        assert ("&lt;b&gt;x" in page, "<b>x" in page) == (True, False), path


def test_queries_do_not_grow_with_the_rows(pages):
    site = add_site()

    def queries_after_adding(years):
        for year in years:
            for place in (site, add_site(river=f"River {year}")):
                add_survey(place, A | {"Roach": [5, 1, 0]}, date=f"{year}-08-04")
        lists = [f"/api/v1/{name}/" for name in ("sites", "surveys", "results")]
        counts = {}
        for path in ["/", "/sites/", "/surveys/", "/results.csv", site.get_absolute_url(), *lists]:
            with CaptureQueriesContext(connection) as queries:
                assert pages.get(path).getvalue()
            counts[path] = len(queries)
        return counts

    assert queries_after_adding([2010]) == queries_after_adding(range(2011, 2016))
