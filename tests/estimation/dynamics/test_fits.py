"""Real fits, held to a known truth, and the pages and routes that show one."""

import io
import json

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from estimation.dynamics.observations import Observations
from estimation.dynamics.options import Options
from estimation.dynamics.outputs import TABLES
from estimation.modelling import files, jobs, services
from estimation.models import DynamicsFit
from estimation.tables import table_of
from surveys.importing.small_tables import as_file
from tests.support.building import add_user, region_named
from tests.support.data import real_file, real_rows
from tests.support.populations import Population
from tests.support.reading import faults_of, rows_of, text_of

pytestmark = pytest.mark.sqlite_only
TABS = ("", "lengths/", "ages/", "checks/", "what-if/")


def paths_of(name):
    return {part: real_file(f"dynamics/{name}_{part}.csv") for part in ("fish", "abundance")}


def fitted(observations, options):
    return jobs.run_model(observations, options, lambda fraction, message: None)


@pytest.fixture(scope="module")
def simulated():
    fish, abundance = paths_of("simulated").values()
    observations = Observations(files.read_fish("", fish), files.read_abundance("", abundance))
    return observations, fitted(observations, Options())


@pytest.fixture
def fit(simulated, officer):
    observations, result = simulated
    data = services.from_upload(officer, "=Dace <b>", observations, region_named("North"))
    data = services.keep_data(actor=officer, data=data)
    fit = services.queue_fit(actor=officer, data=data, options=Options())
    DynamicsFit.objects.filter(pk=fit.pk).update(**result)
    return DynamicsFit.objects.get(pk=fit.pk)


def covered(rows, name, truth):
    pairs = zip(rows, truth, strict=True)
    return np.mean([row[f"{name}_lower"] <= true <= row[f"{name}_upper"] for row, true in pairs])


def test_the_simulated_dace(simulated):
    summary, years = simulated[1]["summary"], table_of(simulated[1]["tables"], "years")
    truth = real_rows("dynamics/simulated_truth.csv")
    true = {name: [float(row[name]) for row in truth] for name in truth[0]}
    assert [row["year"] for row in years] == true["year"]
    errors = np.log([row["recruitment"] for row in years]) - np.log(true["recruitment"])
    assert np.sqrt(np.mean(errors**2)) <= 0.15
    assert min(covered(years, name, true[name]) for name in ("recruitment", "survival")) >= 0.85
    assert summary["headline"].startswith("The stock has fallen, because of poorer survival")
    assert summary["diagnostics"]["r_hat"] < 1.05
    assert (summary["reliable"], summary["failed"]) == (True, [])
    lengths = [
        row["length_mm"] for row in table_of(simulated[1]["tables"], "ages") if row["age"] == 3
    ]
    assert lengths == pytest.approx(true["length_age_3"], rel=0.04)


def test_every_option_together_recovers_its_truth():
    population = Population(
        **{"years": 12, "gaps": (4,), "curve": "gompertz", "growth_rate": 0.5, "late_share": 0.3},
        **{"warmth_on_recruitment": 0.6, "recruitment_sd": 0.2, "shoaling_sd": 0.1, "stray": 0.01},
        half_stock=2000,
    )
    observations = population.observe()
    fish = [
        f._replace(length_mm=None) if n % 20 == 0 else f for n, f in enumerate(observations.fish)
    ]
    options = Options(
        *("beverton_holt", [0, 0, 1], 1e-3, 3, "both", "both", "gompertz", 2),
        reading="pessimistic",
        plus_age=6,
        covariates={"warmth": population.truth["warmth"]},
        **{f"{name}_covariates": ["warmth"] for name in ("recruitment", "survival", "growth")},
    )
    result = fitted(Observations(fish, observations.abundance), options)
    years, effects = (table_of(result["tables"], name) for name in ("years", "covariates"))
    assert result["summary"]["reliable"]
    for name in ("recruitment", "survival"):
        assert covered(years, name, population.truth[name]) >= 0.8
    # Its true SD is 2.
    assert covered(effects, "factor", np.exp([0.6 * effects[0]["sd"] / 2, 0, 0])) == 1
    assert effects[0]["chance_positive"] > 0.975

    known = {tuple(kind): chances for kind, chances in result["ages"]}
    chances = np.array([known[one.likeness] for one in fish])
    is_right = chances.argmax(1) == np.minimum(population.truth["ages"], chances.shape[1] - 1)
    assert is_right.mean() == pytest.approx(chances.max(1).mean(), abs=0.02)


def test_a_kill_and_fast_dying_fry_from_the_command(tmp_path):
    """Fry that die faster than their elders look like fry that are caught three times over."""
    population = Population(
        years=9, fish_a_year=300, kill_year=8, efficiency=(3, 1), recruitment_sd=0.2
    )
    (fish, abundance), said, out = population.write(tmp_path), io.StringIO(), tmp_path / "new"
    given = {"fish": fish, "abundance": abundance, "output": out, "plus_age": 4}
    call_command("fit_dynamics", **given, stdout=said, stderr=io.StringIO())
    assert said.getvalue().startswith("The stock crashed in 2008.")
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["reliable"], summary["options"]["seed"]) == (True, 1)
    assert "Sampling efficiency" in summary["poor"]
    years = [
        {name: float(text) for name, text in row.items() if text not in ("", "yes")}
        for row in rows_of((out / "years.csv").read_text())
    ]
    assert [row["year"] for row in years] == list(range(2000, 2009))
    assert (
        years[-2]["survival_lower"]
        < population.truth["survival"][-2]
        < years[-2]["survival_upper"]
        < 0.15
    )
    assert covered(years, "recruitment", 3 * np.array(population.truth["recruitment"])) >= 0.8
    assert len(rows_of((out / "fish.csv").read_text())) == 2700


def test_the_command_refuses_before_it_fits(tmp_path):
    with pytest.raises(CommandError, match="--full-age: The plus group is age 7"):
        call_command("fit_dynamics", **paths_of("simulated"), output=tmp_path / "new", full_age=9)
    assert not (tmp_path / "new").exists()


def test_every_page_and_download(fit, pages):
    for tab in TABS:
        page = pages.get(f"{fit.get_absolute_url()}{tab}?age=3&year=1985")
        assert "=Dace &lt;b&gt;" in page.text
        assert "nreliable" not in page.text or tab == "checks/"
    answer = pages.get(f"{fit.get_absolute_url()}?age=3")
    assert (answer.text.count("<figure"), "Each cohort at age 3" in answer.text) == (9, True)
    lengths = text_of(pages.get(f"{fit.get_absolute_url()}lengths/"))
    assert "1982: no fish measured" in lengths
    rows = {name: rows_of(pages.get(f"{fit.get_absolute_url()}{name}.csv")) for name in TABLES}
    assert len(rows["fish"]) == 10_445
    assert rows["fish"][0]["row"] == "2"
    assert all(row["likeliest_age"] != row["scale_age"] for row in rows["misreadings"][:100])
    again = pages.get(f"{fit.data.get_absolute_url()}fish.csv").getvalue()
    with as_file([again]) as path:
        assert files.read_fish("", path) == fit.data.observations.fish


def test_what_if(fit, pages, api):
    route = f"/api/v1/dynamics/fits/{fit.pk}/projection/"
    last = api.post(route, {"recruitment": 0.5, "years": 20}).json()["rows"][-1]
    assert (last["year"], last["difference"]) == (2022, -0.5)
    assert last["stock_lower"] < 0.7 * last["stock"]
    page = pages.get(f"{fit.get_absolute_url()}what-if/?recruitment=−50%&years=20")
    assert "By 2022, your changes would alter the stock by −50%" in text_of(page)
    assert faults_of(api.post(route, {"fecundity": 0.5})) == {"fecundity": "no_stock_curve"}
    assert set(faults_of(api.post(route, {"survival": "nan", "years": 31}))) == {
        "survival",
        "years",
    }


def test_an_unreliable_fit_says_so_wherever_it_appears(fit, pages, api, officer):
    other = services.repeat_fit(actor=officer, fit=fit)
    assert other.options == fit.options
    failed = fit.summary | {"reliable": False, "failed": ["Convergence"]}
    DynamicsFit.objects.filter(pk=other.pk).update(
        summary=failed, tables=fit.tables, ages=fit.ages, state=fit.state
    )
    own, route = other.get_absolute_url(), f"/api/v1/dynamics/fits/{other.pk}/"
    for path in [
        "/dynamics/",
        f"/dynamics/compare/?id={fit.pk}&id={other.pk}",
        *(own + t for t in TABS),
    ]:
        assert "Unreliable" in pages.get(path).text, path
    for download in (pages.get(f"{own}what-if/?csv=1"), api.get(f"{route}csv/years/")):
        assert {row["reliable"] for row in rows_of(download)} == {"no"}
    for reply in (
        api.get(route),
        api.get(f"{route}tables/ages/"),
        api.post(f"{route}projection/", {}),
    ):
        assert reply.json()["reliable"] is False
    assert jobs.fit(other.job, officer, None).message.startswith("Unreliable")


def test_a_fit_is_for_its_region_and_only_its_owner_deletes_it(fit, pages, browser_of):
    own, route = fit.get_absolute_url(), f"/api/v1/dynamics/fits/{fit.pk}/"
    manager, stranger = (browser_of(add_user("manager", name)) for name in ("North", "South"))
    for path in (own, f"{own}years.csv", fit.data.get_absolute_url(), route, f"{route}csv/fish/"):
        assert (manager.get(path).status_code, stranger.get(path).status_code) == (200, 404), path
    assert [manager.post(f"{own}{action}/").status_code for action in ("repeat", "delete")] == [
        403
    ] * 2
    pages.post(f"{own}delete/")
    assert not DynamicsFit.objects.exists()
