import pytest

from fisheries_site.display import density, number, percent


@pytest.mark.parametrize(
    ("chance", "text"), [(0, "0%"), (1e-9, "<1%"), (0.533, "53%"), (0.996, ">99%"), (1, "100%")]
)
def test_rounding_never_turns_a_doubt_into_a_certainty(chance, text):
    assert percent(chance) == text


@pytest.mark.parametrize(("value", "text"), [(0, "0.0"), (0.0007, "0.0007"), (1234.56, "1,234.6")])
def test_a_few_fish_never_read_as_none(value, text):
    assert density(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(None, "–"), (0, "0"), (1200.0, "1,200"), (2.5, "2.5")]
)
def test_numbers(value, text):
    assert number(value) == text
