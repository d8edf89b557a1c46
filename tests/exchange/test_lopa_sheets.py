import pytest

from apps.exchange.kinds.lopa import KIND
from tests.exchange.sheets import column, errors, reading, workbook

HEAD = "Scenario,Initiating cause,Frequency (/yr),"


def test_layers_and_modifiers_are_named_by_their_headings_and_one_is_no_credit():
    [row] = reading(HEAD + "Relief PFD,BPCS,Alarm,Ignition,TMEL\nBurst,PV fails,0.1,1/100,1,,50%,1e-5\n", KIND).rows
    assert row["layers"] == [{"name": "Relief", "pfd": 0.01}]
    assert row["modifiers"] == [{"name": "Ignition", "value": 0.5}]
    assert row["tolerable_per_year"] == 1e-5


def test_worked_out_and_unknown_figures_earn_no_credit():
    result = reading(HEAD + "Required SIF PFD,Total PFD,Mitigated frequency,Luck\nBurst,C,1,0.01,0.1,0.1,0.1\n", KIND)
    assert result.rows[0]["layers"] == []
    assert any(each.column == "Luck" and "no credit" in each.message for each in result.findings.listed())


def test_named_layers_may_run_across_or_down():
    across = HEAD + "IPL 1,PFD,IPL 2,PFD\nBurst,C,0.1,High alarm,0.1,PSV-1,0.01\n"
    down = HEAD + "IPL,PFD\nBurst,C,0.1,High alarm,0.1\n,,,PSV-1,0.01\n"
    layers = [{"name": "High alarm", "pfd": 0.1}, {"name": "PSV-1", "pfd": 0.01}]
    assert column(across, "layers", KIND) == column(down, "layers", KIND) == [layers]


def test_a_frequency_per_hour_is_converted_and_a_missing_one_stays_missing():
    content = "Scenario,Cause,Frequency (1/h)\nBurst,A,1e-5\n,B,\n"
    assert column(content, "frequency_per_year", KIND) == [pytest.approx(0.0876), None]
    assert column(content, "scenario", KIND) == ["Burst", "Burst"]


@pytest.mark.parametrize(
    ("lines", "place"),
    [
        ("Burst,C,0.1,10,1e-5", (2, "BPCS")),
        ("Burst,C,0.1,0,1e-5", (2, "BPCS")),
        ("Burst,C,-1,0.1,1e-5", (2, "Frequency (/yr)")),
        ("Burst,C,1,0.1,1e-5\nBurst,D,1,0.1,1e-4", (3, "TMEL")),
    ],
)
def test_impossible_figures_are_named(lines, place):
    assert [error[:2] for error in errors(HEAD + "BPCS,TMEL\n" + lines, KIND)] == [place]


def test_a_workbooks_percentages_are_never_divided_twice():
    def book(figure):
        return workbook([["Scenario", "Cause", "Frequency", "Ignition (%)"], ["Burst", "C", 1, figure]])

    assert column(book(10), "modifiers", KIND)[0][0]["value"] == 0.1
    assert "What does 0.1 mean" in errors(book(0.1), KIND)[0][2]
    assert column(book(0.1), "modifiers", KIND, answers={"percent_D": "fraction"})[0][0]["value"] == 0.1
