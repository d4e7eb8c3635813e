import pytest
from django.core.management import CommandError, call_command

from tests.support import examples
from tests.support.building import add_site, add_survey
from tests.support.reading import rows_of

RELEASED_COLUMNS = """
region river site site_id survey_id state date source_id method area_m2 species age_class catches
estimator status estimate se lower upper capture_probability density_per_100m2 biomass_g_per_100m2
scheme grade p_a p_b p_c p_d p_e p_f calibration notes minimum_grade implied_zero simulated
interval efforts marked recaptured biomass_lower biomass_upper
""".split()


def test_the_worked_example(pages):
    add_survey(add_site(**examples.SITE), {"Trout >0+": [8]}, **examples.SURVEY)
    (row,) = rows_of(pages.get("/results.csv"))
    assert list(row)[: len(RELEASED_COLUMNS)] == RELEASED_COLUMNS
    assert [row[name] for name in "date age_class estimate lower upper grade scheme".split()] == [
        *["2020-08-04", ">0+", "10", "8", "24", "D", "FCS trout >0+ v1"]
    ]
    assert float(row["density_per_100m2"]) == pytest.approx(1000 / 230)
    assert float(row["p_d"]) == pytest.approx(0.533, abs=5e-4)


def test_a_survey_that_caught_nothing_keeps_a_row(pages):
    add_survey(catches={}, passes=2)
    (row,) = rows_of(pages.get("/results.csv"))
    assert (row["species"], row["status"]) == ("", "none_caught")


@pytest.mark.parametrize("name", ["=1+1", "+44", "-Ford", "@Ford"])
def test_a_name_is_never_a_formula(pages, name):
    add_survey(add_site(name, river=name))
    (row,) = rows_of(pages.get("/results.csv"))
    assert row["site"] == row["river"] == f"'{name}"


def test_the_command_takes_a_region(db, capsys):
    add_survey(), add_survey(add_site(region="South"))
    call_command("export_results", region="south")
    assert [row["region"] for row in rows_of(capsys.readouterr().out)] == ["South"]
    with pytest.raises(CommandError, match="no region called West"):
        call_command("export_results", region="West")
