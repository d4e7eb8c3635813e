"""Warnings from what is already stored, which are the same for the API and for imports."""

import pytest

from surveys.models import Survey
from tests.support.building import add_site, add_survey


@pytest.mark.parametrize(
    ("date", "species", "counts", "codes"),
    [
        ("2020-08-04", "Roach", [25, 9], []),
        ("2015-08-04", "Roach", [25, 9], ["likely_duplicate"]),
        ("2020-08-04", "Roach", [22, 10], ["likely_duplicate"]),
        ("2020-08-04", "Pike", [1, 0], ["new_to_river"]),
        ("2020-08-04", "Pike", [0, 0], []),
        ("2020-08-04", "Roach", [250, 90], ["far_from_history"]),
        ("2020-08-04", "Roach", [2, 1], ["far_from_history"]),
    ],
)
@pytest.mark.parametrize("way_in", ["api", "import"])
def test_warnings(api, run_import, way_in, date, species, counts, codes):
    site = add_site("Ford")
    for year in range(2011, 2016):
        add_survey(site, {"Roach": [year - 1991, 10]}, date=f"{year}-08-04")
    values = {"date": date, "method": "electric fishing", "area_m2": 200, "survey_ref": "B"}
    if way_in == "api":
        catches = [{"species": species, "counts": counts}]
        api.post("/api/v1/surveys/", {"site": site.pk, "catches": catches, **values})
    else:
        row = {"region": "North", "river": "Lune", "site": "Ford", "species": species, **values}
        row |= {"pass_1": counts[0], "pass_2": counts[1]}
        report = run_import(",".join(row) + "\n" + ",".join(map(str, row.values())))
        assert len(report.warnings) == len(codes)
    stored = Survey.objects.get(survey_ref="B").warnings.values_list("code", "acknowledged")
    assert list(stored) == [(code, False) for code in codes]
