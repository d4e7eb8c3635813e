import datetime

import pytest

from surveys.dates import parse_date
from surveys.grid import parse_grid_reference
from surveys.numbers import parse_number, parse_whole
from surveys.species_names import SpeciesNames
from tests.support.data import real_rows


@pytest.mark.parametrize("text", ["SJ 123 456", "sj123456", " SJ123 456 "])
def test_a_grid_reference_however_it_is_spaced(text):
    square = parse_grid_reference(text)
    assert (square.easting_m, square.northing_m, square.text) == (312300, 345600, "SJ 123 456")
    assert square.coordinates() == pytest.approx((53.0005, -3.3083), abs=1e-4)


@pytest.mark.parametrize("text", ["SJ 1234 567", "SJ 12 3456", "SI 123 456", "ZZ 123 456", "SJ"])
def test_a_bad_grid_reference(text):
    with pytest.raises(ValueError, match=r"is not a (grid reference|square)"):
        parse_grid_reference(text)


def test_every_national_grid_reference_gives_the_agencys_easting_and_northing():
    rows = real_rows("nfpd/FW_Fish_Sites_national.csv")
    squares = [parse_grid_reference(row["SITE_RANKED_NGR"]) for row in rows]
    assert [(square.easting_m, square.northing_m) for square in squares] == [
        (float(row["SITE_RANKED_EASTING"]), float(row["SITE_RANKED_NORTHING"])) for row in rows
    ]


@pytest.mark.parametrize(
    "text",
    [
        *"2011-08-04 4/8/11 04.08.2011 04-Aug-11 20110804 2011-08-04T09:30:00Z".split(),
        *["4 Aug 2011", "4th August 2011", "Aug 4, 2011", "04/08/2011 00:00"],
    ],
)
def test_dates_as_people_write_them(text):
    assert parse_date(text) == datetime.date(2011, 8, 4)


@pytest.mark.parametrize("text", ["31/2/11", "4 Foo 2011", "2011", "40759", "yesterday"])
def test_a_bad_date(text):
    with pytest.raises(ValueError, match="is not a da"):
        parse_date(text)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("4,5", ".", 4.5),
        ("4.5", ",", 4.5),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234,5", None, 1234.5),
        ("1 234.5", None, 1234.5),
        ("−3", ".", -3),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "1_000", "4..5", "12 fish", "1,234"])
def test_a_bad_or_ambiguous_number(text):
    with pytest.raises(ValueError, match=r"is not a number|could be"):
        parse_number(text, None)


def test_a_count_is_whole():
    assert parse_whole("12.0") == 12
    with pytest.raises(ValueError, match="not a whole number"):
        parse_whole("12.5")


@pytest.mark.parametrize(
    "name", ["Brown trout", "Trout", "Brown / sea trout", "Salmo trutta", "BROWN TROUT", "111"]
)
def test_the_names_of_trout(db, name):
    species = SpeciesNames().species(name)
    assert (species.name, species.latin_name) == ("Brown trout", "Salmo trutta")


def test_fry_and_parr(db):
    groups = SpeciesNames().groups("Salmon Fry; Salmon Parr, Eel")
    assert list(map(str, groups)) == ["Atlantic salmon 0+", "Atlantic salmon >0+", "European eel"]


def test_shipped_ids_agree_with_the_agencys(db):
    names = SpeciesNames()
    listed = {int(row["id"]): row["species_name"] for row in real_rows("nfpd/species.csv")}
    shared = listed.keys() & names.by_nfpd_id.keys()
    assert len(shared) > 40
    assert {pk: names.species(listed[pk]).nfpd_id for pk in shared} == {pk: pk for pk in shared}
