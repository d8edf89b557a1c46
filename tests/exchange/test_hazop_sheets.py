import json

import pytest

from apps.exchange.kinds.hazop import KIND
from tests.exchange.sheets import SAMPLES, column, reading, workbook

HEAD = "Node,Deviation,Cause,Consequence,Safeguards,Severity,Likelihood,Recommendations\n"


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir() if path.suffix in (".csv", ".xlsx")))
def test_each_shape_of_the_sample_reads_alike(name):
    expected = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))
    assert reading((SAMPLES / name).read_bytes(), KIND).as_json() == {"rows": expected, "problems": []}


def test_repeated_names_take_their_stage_from_their_group():
    top = ["Node", "Deviation", "Cause", "Consequence", "Residual risk", None, "Before safeguards", None, None]
    top += ["Safeguards", None, "Risk with safeguards", None]
    lower = [None] * 4 + ["S", "L", "S", "L", "RR", "Description", "Type", "S", "L"]
    cells = ["N", "D", "C", "Q", 1, "E", 4, "B", "Extreme", "Trip", "SIS", 3, "D"]
    merged = workbook([top, lower, cells], ["E1:F1", "G1:I1", "J1:K1", "L1:M1", "A1:A2"])
    flat = "\n".join(",".join(str(cell or "") for cell in row) for row in (top, lower, cells))
    for content in (merged, flat):
        [row] = reading(content, KIND).rows
        assert (row["severity"], row["likelihood"], row["safeguards"]) == ("4", "B", ["Trip"])
        assert [row["rankings"][key] for key in ("with_people", "with_likelihood", "after_people")] == ["3", "D", "1"]
        assert row["notes"] == "RR: Extreme\nType: SIS"


def test_unnamed_stages_follow_the_order_of_the_columns():
    [rankings] = column("Node,Cause,Consequence,S,L,Actions,S,L\nN,C,Q,4,B,Do,2,D\n", "rankings", KIND)
    assert rankings == {"before_people": "4", "before_likelihood": "B", "after_people": "2", "after_likelihood": "D"}


def test_receptors_under_severity_are_told_apart():
    content = "Node,Cause,Consequence,Severity,,,Likelihood\n,,,People,Environment,Asset,\nN,C,Q,1,2,3,B\n"
    [rankings] = column(content, "rankings", KIND)
    assert rankings == {"before_people": "1", "before_environment": "2", "before_asset": "3", "before_likelihood": "B"}


def test_a_line_for_each_safeguard_is_one_consequence():
    content = HEAD + "N,D,C,Q,Alarm,4,B,\n,,,,Trip,,,Test it\nN,D,C,Q,Relief,4,B,\n,,,R,ditto,,,\n"
    assert column(content, "safeguards", KIND) == [["Alarm", "Trip", "Relief"], ["Relief"]]
    assert column(content, "severity", KIND) == ["4", None]


def test_a_blank_means_as_above_only_until_something_to_its_left_changes():
    content = HEAD + "N,More flow,C,Q,,4,B,\n,,C2,,,4,C,\n,No flow,,,,,,\nM,,,,,,,\n"
    rows = reading(content, KIND, answers={"labels": "read"}).rows
    assert [(row["node"], row["deviation"], row["cause"], row["consequence"]) for row in rows] == [
        ("N", "More flow", "C", "Q"),
        ("N", "More flow", "C2", "Q"),
        ("N", "No flow", "", ""),
        ("M", "", "", ""),
    ]
    assert column(content, "consequence", KIND, answers={"blank_consequence": "blank"})[1] == ""


def test_nodes_may_be_titles_between_the_rows():
    head = "Deviation,Cause,Consequence\n"
    content = f"Node:,Feed drum\n{head}1.1. No flow,C,Q\nNode 2: Pump,,\n{head}2.1. No flow,C,Q\n"
    assert column(content, "node", KIND) == ["Feed drum", "Pump"]
    assert column(content, "deviation", KIND) == ["No flow", "No flow"]


@pytest.mark.parametrize(
    ("cell", "items"),
    [
        ("1) Alarm 2) Trip", ["Alarm", "Trip"]),
        ("• Alarm\n• Trip", ["Alarm", "Trip"]),
        ("1.Alarm set at\n2.5 bar\n2.Trip", ["Alarm set at 2.5 bar", "Trip"]),
        ("Alarm (high; high-high); Trip", ["Alarm (high; high-high)", "Trip"]),
        ("2.5 bar relief", ["2.5 bar relief"]),
        ("- 20 °C trip", ["- 20 °C trip"]),
        ("None", []),
    ],
)
def test_several_safeguards_in_one_cell(cell, items):
    assert column(HEAD + f'N,D,C,Q,"{cell}",,,\n', "safeguards", KIND) == [items]


def test_a_sheet_for_each_node_can_be_read_as_one():
    head = ["Deviation", "Cause", "Consequence"]
    pump = [["Node 2: Feed pump"], [], head, ["No flow", "C", "Q"], [None, None, "#REF!"]]
    book = workbook([head, ["More flow", "C", "Q"]], Second=pump, Notes=[["Cause", "Consequence"], ["a", "b"]])
    result = reading(book, KIND, sheet="*")
    assert [(row["node"], row["deviation"]) for row in result.rows[:2]] == [
        ("Data", "More flow"),
        ("Feed pump", "No flow"),
    ]
    error, rival = result.findings.listed()[:2]
    assert (error.row, error.message[:15]) == (5, "Sheet “Second”:") and "“Notes”" in rival.message


def test_a_sheet_may_go_down_like_stairs():
    content = (
        "Node,Node description,Deviation,Cause,Consequence\n1,Drum,,,\n,,No flow,,\n,,,C,\n,,,,Q\n1,,More flow,,\n"
    )
    rows = reading(content, KIND).rows
    assert [(row["node"], row["deviation"], row["consequence"]) for row in rows] == [
        ("1 Drum", "No flow", "Q"),
        ("1 Drum", "More flow", ""),
    ]


@pytest.mark.parametrize(
    ("head", "cells", "rankings"),
    [
        ("Frequency,Consequence,Likelihood", "0.1,4,B", None),
        ("S1,L1,S2", "4,B,2", {"before_people": "4", "before_likelihood": "B", "with_people": "2"}),
        ("Data,Severity (1-5),Frequency", "today,4,B", None),
    ],
)
def test_other_headings_of_a_ranking(head, cells, rankings):
    [row] = reading(f"Node,Causes,Consequences,{head}\nN,C,Q,{cells}\n", KIND).rows
    assert (row["consequence"], row["severity"], row["likelihood"], row.get("rankings")) == ("Q", "4", "B", rankings)
