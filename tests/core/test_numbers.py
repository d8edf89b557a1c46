import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.numbers import format_input, format_number, parse_measure, parse_number


@pytest.mark.parametrize("text", ["0.01", "1e-2", "1E-02", "0,01", "1/100", " .01 ", "1×10^-2", "1 x 10⁻²", "0,010"])
def test_the_usual_ways_to_write_a_hundredth(text):
    assert parse_number(text) == pytest.approx(0.01, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "value"), [("1,000,000", 1e6), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("12 500", 12500), ("1.000", 1)]
)
def test_grouped_digits_are_read_when_they_can_mean_one_thing(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,000", "1/1,000", "12,500"])
def test_an_unclear_separator_is_refused_with_both_readings(text):
    with pytest.raises(ValueError, match="could mean"):
        parse_number(text)


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1e-999", "1/0", "1/2/3", "1_0", "0.1.2", "one", "10²", "9" * 99]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_number(text)


@settings(derandomize=True, deadline=None)
@given(st.text("0123456789.,eE+-/ x^²⁻", max_size=12) | st.text(max_size=12))
def test_any_text_gives_a_finite_number_or_a_message(text):
    try:
        value = parse_number(text)
    except ValueError as error:
        assert "“" in str(error)
    else:
        assert math.isfinite(value)


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-30, 1e30))
def test_an_entered_number_reads_back(value):
    assert parse_number(format_input(value)) == pytest.approx(value, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("value", "text"),
    [(None, "–"), (0, "0"), (0.068, "0.068"), (14.66, "14.7"), (100.0, "100"), (12345, "12,345"), (3.06e-5, "3.06e-5")],
)
def test_results_are_shown_to_three_digits(value, text):
    assert format_number(value) == text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, 1.25) for text in ("1 1/4", "1-1/4", "1¼", "1 ¼", "1 1⁄4", "1¹⁄₄")),
        *((text, 0.18) for text in ("18*0.01", "18 x 0.01", "18 × 0,01", "18*1e-2", "2*9*1/100", "18*10^-2")),
        ("½", 0.5),
        ("-1 1/2", -1.5),
        ("2 x 100", 200),
        ("3 × 10⁵", 3e5),
        ("1/10^3", 0.001),
    ],
)
def test_fractions_and_products_read_alike_when_typed_and_in_a_sheet(text, value):
    assert parse_number(text) == value
    assert parse_measure(f"{text} in") == (value, "in")


@pytest.mark.parametrize("text", ["1 5/4", "1 1/0", "2 x 105", "3 *", "1-2", "12²", "1e-200*1e-200", "5 mm"])
def test_what_only_resembles_a_fraction_or_a_product_is_refused(text):
    with pytest.raises(ValueError, match="“"):
        parse_number(text)


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 999), st.fractions(0, 1, max_denominator=64).filter(lambda part: 0 < part < 1))
def test_any_mixed_number_reads_back(whole, part):
    assert parse_number(f"{whole} {part}") == pytest.approx(float(whole + part), rel=1e-15)
