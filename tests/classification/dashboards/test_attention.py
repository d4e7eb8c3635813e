import pytest
from django.utils import timezone

from tests.support.building import add_site, add_survey, results_of, subject_named
from tests.support.histories import trout_histories


def history(name, *catches, start=2018, **values):
    site, values = add_site(name), {"all_species_recorded": True, **values}
    return [
        add_survey(site, own, date=f"{start + n}-08-04", **values) for n, own in enumerate(catches)
    ]


def test_the_chance_of_a_fall_comes_from_both_surveys_probabilities(table):
    was, now = history("Fell", {"Trout >0+": [22]}, {"Trout >0+": [7]})
    history("Wobbled", {"Trout >0+": [8]}, {"Trout >0+": [6]})  # from C to D, on a boundary
    history("Rose", {"Trout >0+": [2, 0]}, {"Trout >0+": [60, 9]})
    (before,), (after,) = (
        [r.probabilities for r in results_of(s).values() if r.grade] for s in (was, now)
    )
    (row,) = table("falls")
    expected = sum(p * q for old, p in before.items() for new, q in after.items() if new > old)
    assert (row["site"], row["p_fell"]) == ("Fell", pytest.approx(expected, abs=1e-5))
    (summary,) = table("summary")
    assert [summary[name] for name in ("sites_compared", "probably_fell", "probably_rose")] == [
        3,
        1,
        1,
    ]
    assert (len(table("falls", year=2019)), table("falls", year=2018)) == (1, [])


def test_a_fall_from_a_minimum_counts_but_a_fall_to_one_cannot(table):
    history("From", {"Salmon 0+": [120]}, {"Salmon 0+": [5, 1, 0]})
    history("To", {"Salmon 0+": [200, 30, 2]}, {"Salmon 0+": [5]})
    (row,) = table("falls", group=subject_named("Atlantic salmon 0+").code)
    assert (row["site"], row["earlier_minimum_grade"], row["grade"]) == ("From", "B", "E")


@pytest.mark.sqlite_only
def test_real_declines_rank_above_noise(table, run_import):
    sheet, declined, _ = trout_histories(300)
    run_import(sheet)
    real = [row["site"] in declined for row in table("falls")]
    assert sum(real[:30]) >= 27
    assert sum(real) >= 0.8 * len(declined)


def test_a_species_is_lost_only_where_it_was_regular_and_then_looked_for(table):
    both, roach = {"Roach": [9], "Eel": [3]}, {"Roach": [9]}
    history("Regular", both, both, both, roach, roach)
    history("Twice", both, both, roach)
    history("Stray", both, roach)
    history("Seldom", both, roach, roach, roach, both, roach)
    history("Elvers", both, both, roach | {"Elver": [1]})
    history("Back", both, both, roach, both)
    history("Not sought", both, both, roach, all_species_recorded=None)
    history("Named", both, both, roach | {"Eel": [0]}, all_species_recorded=None)
    netted = history("Netted", both, both)[0].site
    add_survey(netted, roach, date="2024-08-04", method="seine netting", all_species_recorded=True)
    rows = table("losses")
    assert {row["species"] for row in rows} == {"European eel"}
    assert [
        (r["site"], r["times_caught"], r["times_sought"], r["times_missed_since"]) for r in rows
    ] == [("Regular", 3, 3, 2), ("Twice", 2, 2, 1), ("Named", 2, 2, 1)]
    assert rows[0]["last_caught"] == "2020-08-04"
    assert [row["site"] for row in table("losses", year_to=2020)] == ["Twice", "Back", "Named"]


def test_a_site_is_overdue_after_its_own_gap_or_six_years(table):
    now = timezone.localdate().year
    for name, ago in {
        "Yearly": [4, 3, 2],
        "In time": [3, 2, 1],
        "Third": [6, 3],
        "Once": [6],
        "Old": [30, 8],
    }.items():
        site = add_site(name)
        for years in ago:
            add_survey(site, date=f"{now - years}-01-01")
    assert [(row["site"], row["due"]) for row in table("overdue")] == [
        ("Yearly", now - 1),
        ("Old", now - 2),
    ]
    assert [row["site"] for row in table("overdue", year=now - 2)] == []


def test_a_depletion_is_advised_only_where_it_could_help(table):
    for name, counts, values in [
        ("Edge", [7], {}),
        ("Sure", [90], {}),
        ("Depleted", [5, 3, 1], {}),
        ("Margin", [7], {"part_width": True}),
        ("Netted", [7], {"method": "seine netting"}),
        ("Netted and A", [90], {"method": "seine netting"}),
    ]:
        add_survey(add_site(name), {"Trout >0+": counts}, **values)
    assert [row["site"] for row in table("doubtful")] == ["Edge", "Netted"]
