"""From files and stored surveys to what the model is given."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from estimation.dynamics.observations import Abundance, Fish
from estimation.modelling import files, services
from estimation.modelling.gathering import Selection, gather
from estimation.models import DynamicsData, DynamicsFit
from fisheries_site.findings import Refused
from fisheries_site.jobs import services as jobs
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_queued
from surveys.importing.small_tables import as_file
from surveys.species_names import SpeciesNames
from tests.support.building import ADMIN, add_site, add_survey, add_user
from tests.support.populations import Population
from tests.support.reading import faults_of, text_of
from tests.support.workbooks import xlsx

FISH = "year,length_mm,scale_age\n"


def read(reader, content):
    with as_file([content.encode() if isinstance(content, str) else content]) as path:
        return reader("data.csv", path)


@pytest.mark.parametrize(
    "content",
    [
        FISH + "2001,72.5,0\n2001,131,\n2002,,2\n",
        "Dace\nYear;Age;Length (mm)\r\n2001;0+;72,5\r\n2001;NA;131\r\n2002;2.0;-\r\n".encode(
            "utf-16"
        ),
        ",year,length (cm),age,notes\n1,2001,7.25,0,thin\n2,2001,13.1,,\n3,2002,,2,\n",
        xlsx(
            {
                "Counts": [["year", "abundance", "se"], [2001, 1, 1]],
                "Fish": [FISH.strip().split(","), [2001, 72.5, 0], [2001, 131], [2002, None, 2]],
            }
        ),
    ],
    ids=["clean", "continental", "centimetres", "workbook"],
)
def test_fish_as_people_save_them(content):
    found = [fish[:3] for fish in read(files.read_fish, content)]
    assert found == [(2001, 72.5, 0), (2001, 131, None), (2002, None, 2)]


@pytest.mark.parametrize(
    ("reader", "content", "cause"),
    [
        (files.read_fish, "year,length_mm\n2001,72\n", "no column scale_age"),
        (files.read_fish, FISH, "no rows"),
        (files.read_fish, FISH + "2001,72,1++\n", "row 2, column scale_age: “1++” is not an age"),
        (files.read_fish, FISH + "01,72,1\n", "“01” is not a year"),
        (files.read_fish, FISH + "2001,-72,1\n", "from 1 to 5,000"),
        (files.read_fish, FISH + "2001,72,5,1\n", "more cells than the header"),
        (
            files.read_fish,
            f"species,{FISH}Dace,2001,72,1\nChub,2001,9,1\n",
            "more than one species",
        ),
        (files.read_abundance, "year,abundance,se\n2001,5,1\n2001,6,1\n", "2001 has a row already"),
        (files.read_abundance, "year,abundance,se\n2001,5,\n", "column se: It is blank"),
        (files.read_abundance, "year,abundance,se\n2001,5,1\nTotal,5,1\n", "“Total” is not a year"),
        (files.read_abundance, "year,abundance,se\n2001,,1\n", "blank, but has a standard error"),
        (files.read_covariates, "year,flow,flow\n2001,5,1\n", "different names"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(reader, content, cause):
    with pytest.raises(Refused) as refusal:
        read(reader, content)
    assert cause in str(refusal.value)


def test_pasted_tables():
    found = read(files.read_covariates, "Year\tSummer °C\tDensity\n2001\t15,5\t\n2002\t-1\t3\n")
    assert found == {"Summer °C": {"2001": 15.5, "2002": -1}, "Density": {"2002": 3}}
    assert files.parse_matrix("0.9,0.1\n\n20%\t0,8\n") == [[0.9, 0.1], [0.2, 0.8]]


def selection_of(name, site, **limits):
    return Selection(SpeciesNames().species(name).pk, site.river_id, **limits)


def test_abundance_pools_the_estimates_and_counts_the_zeros(db):
    """Carle and Strub's published estimate for 38, 26, 12 is 91, with an SE of 9.7."""
    site = add_site()
    add_survey(site, {"Dace": [38, 26, 12]}, fish=["72|131 2+|200 stocked"])
    add_survey(add_site(), {"Roach": [9, 4]}, area_m2=300, all_species_recorded=True)
    add_survey(add_site(), {"Roach": [9, 4]})  # it may not have looked for dace
    add_survey(add_site(), {"Roach": [9]}, all_species_recorded=True)  # a catch would not count
    add_survey(add_site(), {"Dace": [5]}, fish=["90"], method="angling")
    found = gather(selection_of("Dace", site))
    assert found.observations.abundance == [
        Abundance(2020, 91 / 5, pytest.approx(9.7 / 5, abs=0.01))
    ]
    assert [fish[:4] for fish in found.observations.fish] == [
        *[(2020, 72, None, 1), (2020, 131, 2, 1), (2020, None, None, 73)]
    ]
    assert "stocked fish (1) are left out" in found.cautions[0]


def test_fish_that_were_only_counted_keep_their_age_class(db):
    site = add_site()
    survey = add_survey(site, {"Trout 0+": [30, 9], "Trout >0+": [8, 2]}, fish=["60"])
    add_survey(add_site(), {"Trout 0+": [50, 9]})
    found = gather(selection_of("Trout", site))
    assert sorted(found.observations.fish, key=lambda fish: fish.number) == [
        Fish(2020, 60, source=survey.pk),
        Fish(2020, number=10, age_class=">0+", source=survey.pk),
        Fish(2020, number=38, age_class="0+", source=survey.pk),
    ]
    assert "looked for only one age class: 1" in found.cautions[0]


def test_changes_of_sites_season_and_gear_are_warned_of(db):
    site, catch = add_site(), {"Dace": [20, 8]}
    add_survey(site, catch, date="2019-08-04")
    add_survey(site, catch, date="2020-08-04")
    assert gather(selection_of("Dace", site)).cautions == []
    add_survey(add_site(), catch, date="2021-04-04", method="seine netting")
    sites, season, gear = gather(selection_of("Dace", site)).cautions
    assert "of the 2 that gave an abundance, none did so every time" in sites
    assert "2020 were 123 days later than those of 2021" in season
    assert "gear changes" in gear
    assert gather(selection_of("Dace", site, month_from=7)).cautions == []


def test_too_little_is_shown_and_cannot_be_fitted(pages, api):
    survey = add_survey(catches={"Dace": [20, 8]}, fish=["72"])
    data = api.post("/api/v1/dynamics/data/", {"species": "Dace", "sites": [survey.site_id]}).json()
    page = text_of(pages.get(f"/dynamics/data/{data['id']}/"))
    assert "The model needs 200 measured fish, and has 1." in page
    assert "Fit the model" not in page
    assert "have changed" not in page
    assert faults_of(api.post("/api/v1/dynamics/fits/", {"data": data["id"]})) == {"": "too_little"}
    assert not Job.objects.exists()
    add_survey(survey.site, {"Dace": [9, 2]}, date="2021-08-04")
    assert "The surveys have changed" in text_of(pages.get(f"/dynamics/data/{data['id']}/"))
    assert "2020 to 2021" in pages.post(f"/dynamics/data/{data['id']}/again/", follow=True).text


def test_a_bad_upload_names_its_row_and_stores_nothing(pages):
    contents = {"fish": FISH + "2001,long,1\n", "abundance": "year,abundance,se\n2001,5,1\n"}
    uploads = {n: SimpleUploadedFile(f"{n}.csv", text.encode()) for n, text in contents.items()}
    page = pages.post("/dynamics/upload/", {"title": "Dace, Stour", **uploads})
    assert "fish.csv, row 2, column length_mm: “long” is not a number." in text_of(page)
    assert not DynamicsData.objects.exists()


@pytest.fixture
def river(run_import):
    fish = Population(years=4, fish_a_year=60).observe().fish
    rows = [
        f"North,Cam,Lode,{f.year}-08-04,200,Dace,{1 + (n % 4 == 0)},{f.length_mm},{f.scale_age}\n"
        for n, f in enumerate(fish)
    ]
    header = "region,river,site,date,area_m2,species,pass,length_mm,scale_age\n"
    run_import(header + "".join(rows).replace("None", ""))


def test_a_national_run_queues_each_river_once_on_its_own_queue(river, api_of, monkeypatch):
    add_survey(catches={"Dace": [20, 8]}, fish=["72 1+"])
    api, sent = api_of(add_user("analyst")), []
    for _ in range(2):
        run_queued(api.post("/api/v1/dynamics/fits/fit-all/").json()["id"])
    (fit,) = DynamicsFit.objects.all()
    assert fit.data.title == "Dace, Cam, 2000 to 2003"
    assert "1 had been fitted to the same data" in Job.objects.first().message

    monkeypatch.setattr(jobs.app, "send_task", lambda name, **options: sent.append(options))
    jobs.sweep()
    assert [(one["args"], one["queue"]) for one in sent] == [([fit.job_id], "dynamics")]
    assert api.post(f"/api/v1/jobs/{fit.job_id}/cancel/").json()["status"] == "cancelled"
    assert api.get(f"/api/v1/dynamics/fits/{fit.pk}/tables/years/").status_code == 404


def test_the_form_records_its_choices_and_shows_them_again(river, pages):
    site = add_site(river="Cam")
    data = services.keep_data(
        actor=ADMIN, data=services.from_surveys(ADMIN, selection_of("Dace", site))
    )
    typed = {
        **{"survival": "both", "growth": "cohort", "curve": "gompertz", "modes": "2", "seed": "7"},
        **{"recruitment": "beverton_holt", "fecundity_a": "0,001", "fecundity_b": "3"},
        **{"reading": "own", "matrix": "1 0 0\n.1 .8 .1\n0 .2 .8", "growth_covariates": "FLOW"},
        "covariates": "year,Flow\n2000,1\n2001,3\n2002,2",
    }
    assert "Share mature at each age: Beverton" in text_of(
        pages.post(data.get_absolute_url(), typed)
    )
    pages.post(data.get_absolute_url(), typed | {"maturity": "0 0 0.5 1"})
    (fit,) = DynamicsFit.objects.all()
    assert (fit.options["growth_covariates"], fit.options["plus_age"]) == (["Flow"], 2)
    form = pages.get(f"{data.get_absolute_url()}?like={fit.pk}").context["form"]
    pages.post(data.get_absolute_url(), {box.name: box.value() or "" for box in form})
    assert DynamicsFit.objects.last().options == fit.options
