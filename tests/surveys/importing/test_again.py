"""Importing a sheet again, after the sheet or the records have been corrected."""

import datetime

import pytest

from surveys.models import Site, Survey
from surveys.records import load_record
from surveys.services.sites import save_site
from surveys.services.surveys import save_survey
from tests.support.building import ADMIN, everything_stored

HEADER = "region,river,site,date,method,area_m2,species,age_class,pass_1,pass_2\n"
ROW = "Wales,Dee,Ford,2020-08-04,electric,2000,Trout,>0+,20,10\n"


def test_corrections_made_here_do_not_bring_the_original_back(run_import):
    run_import(HEADER + ROW)
    site, record = Site.objects.get(), load_record(Survey.objects.get())
    site.name, record.survey.date = "Bridge pool", datetime.date(2020, 4, 8)
    save_site(actor=ADMIN, site=site, river_name="Afon Dyfrdwy")
    save_survey(actor=ADMIN, record=record)
    before = everything_stored()
    assert run_import(HEADER + ROW).surveys == {"kept": 1}
    assert everything_stored() == before


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("2000", "", "the stored 2,000 is kept"),
        ("2000", "200", "area_m2 from 2,000 to 200"),
        ("20,10", "20,", "Brown trout >0+ from 20 10 to 20"),
        (">0+", "", "Brown trout >0+ from 20 10 to no row"),
        ("08-04", "04-08", "survey of 4 Aug 2020 has the same catches"),
        ("Wales", "", "the same one as Ford, Dee, Wales?"),
        ("Dee", "", "the same one as Ford, Dee, Wales?"),
    ],
)
def test_a_correction_in_the_sheet_is_spelt_out(run_import, old, new, warning):
    run_import(HEADER + ROW)
    (found,) = run_import(HEADER + ROW.replace(old, new)).warnings
    assert warning in found.message


@pytest.mark.parametrize(
    ("blank", "warning"), [("electric", "on this day"), ("Dee", "same one as")]
)
def test_a_blank_that_splits_a_survey_is_queried(run_import, blank, warning):
    report = run_import(HEADER + ROW + ROW.replace(blank, "").replace(">0+", "0+"))
    assert warning in report.warnings[-1].message
