"""HAZOP sheets as consultancies lay them out. Each kind of misreading comes with the content that must survive it."""

import random

import pytest

from apps.exchange.kinds.hazop import KIND
from apps.hazop.models import Consequence, Deviation
from tests.exchange.importing import imported, read_for
from tests.exchange.sheets import column, errors, reading, workbook

HEAD = "Node,Deviation,Cause,Consequence,Safeguards,S,L,Recommendations"
FIRST = "Drum,More level,Valve shuts,Carry-over,LAH-1,4,C,Add a trip"
SECOND = "Pump,No flow,Strainer blocks,Seal fails,FAL-2,2,B,"
BOTH = [
    ("Drum", "More level", "Valve shuts", "Carry-over", ["LAH-1"], "4", "C", ["Add a trip"]),
    ("Pump", "No flow", "Strainer blocks", "Seal fails", ["FAL-2"], "2", "B", []),
]
FIELDS = ("node", "deviation", "cause", "consequence", "safeguards", "severity", "likelihood", "recommendations")


def lines(*texts):
    return "\n".join(texts) + "\n"


def rows(content, **choices):
    result = reading(content, KIND, **choices)
    assert not result.stopped, result.findings.listed()
    return [tuple(row[field] for field in FIELDS) for row in result.rows]


def cells(line):
    return [cell or None for cell in line.split(",")]


@pytest.mark.parametrize(
    "head",
    [
        "HAZOP Node,Deviation,Cause of deviation,Potential effects,Protective devices,S,L,Suggested improvements",
        "Node No.,Deviation,Likely causes,Consequence / Effect,Safety measures,S,L,Further measures required",
        "Process section,Deviation / Abweichung,Cause / Ursache,Consequences,Controls in place,S,L,Actions / Comments",
        "Study node,Deviation,Causes,Consequences,Safeguards (existing),S,L,Safeguards (proposed)",
        "Node,Deviation,Cause,Consequence,Existing Controls / Safeguards,S,L,Recommended additional controls",
        "Node,Deviation,Cause,Consequence,Present/planned protection,S,L,Corrective actions",
        "Node,Process upset,Possible reasons,Potential effects,Existing provisions,Severity score,L,Action to be taken",
        "Node,Deviation,Cause,Hazard,Protective instrumentation,Consequence category,Frequency class,Design changes",
    ],
)
def test_everyday_headings(head):
    assert rows(lines(head, FIRST, SECOND)) == BOTH


def test_a_heading_that_only_shares_a_word_is_a_note():
    extra = ",Control loop,Operator action,Safeguards adequate,Action required?,Consequence (ultimate)"
    content = lines(HEAD + extra, FIRST + ",LIC-1,Opens the drain,Yes,Yes,The compressor is wrecked and leaks")
    assert rows(content) == BOTH[:1]


@pytest.mark.parametrize(
    ("cell", "items"),
    [
        ("PSV-1 | PAH-2 alarm", ["PSV-1", "PAH-2 alarm"]),
        ("|1. PSV-1||2. PAH-2|", ["PSV-1", "PAH-2"]),
        ("Trip (PT-1|PT-2)|None", ["Trip (PT-1|PT-2)"]),
        ("Alarm if |dP| > 2 bar", ["Alarm if |dP| > 2 bar"]),
        ("['PSV-1', 'Alarm, high']", ["PSV-1", "Alarm, high"]),
        ("No safeguards identified.", []),
        ("1. None\n2. No flow alarm", ["No flow alarm"]),
    ],
)
def test_lists_in_a_cell(cell, items):
    [row] = reading(lines(HEAD, f'N,D,C,Q,"{cell}",,,"{cell}"'), KIND).rows
    assert row["safeguards"] == row["recommendations"] == items


@pytest.mark.parametrize(
    "footer",
    [
        "Checked by: process lead",
        "Prepared by,Scribe,Checked by,Chair,Approved by,Manager",
        "\nPrepared by,Reviewed by,Approved by\nScribe,Chair,Manager",
        "Approved by the plant manager on 4 March",
        "\n,,,,,,,Signed: ________",
        ",,,,,,,Page 1 of 1",
        "\nKey:\nS,Severity\nL,Likelihood",
        "Note: rankings are before safeguards",
        "END OF WORKSHEET",
        ",,Checked by: process lead",
        ",,,Approved by: manager,,,,Date: 4 March",
        ",,,,,,,Checked by: chair",
        "Chair's signature:,,,Date:",
        "\nDocument 100 rev B,,,Sheet 1 of 1",
        "Total actions:,1",
    ],
)
def test_a_footer_is_no_row_and_is_named(footer):
    content = lines(HEAD, FIRST, SECOND, footer)
    assert rows(content) == BOTH
    assert any(each.row >= 4 and "left out" in each.message for each in reading(content, KIND).findings.listed())


@pytest.mark.parametrize(
    "label", ["START-UP CASE", "Page 1 of 2", HEAD.upper(), "Knoten,Abweichung,Ursache,Auswirkung", "Date: 4 March"]
)
def test_a_label_between_the_rows_is_no_row(label):
    assert rows(lines(HEAD, "(1),(2),(3),(4),(5),(6),(7),(8)", FIRST, label, SECOND)) == BOTH


@pytest.mark.parametrize(
    "label", [",,,,,1-5,A-E,", "A,B,C,D,E,F,G,H", ",Flow deviations", ",,(what fails),[worst case],,1-5"]
)
def test_a_label_under_the_header_is_no_row(label):
    assert rows(lines(HEAD, label, FIRST, SECOND)) == BOTH


def test_none_in_words_is_no_cause_and_no_consequence(actor, plant):
    imported(actor, plant, "hazop", lines(HEAD, "Drum,No flow,None,N/A,N/A,-,-,N/A", ",More flow,Valve opens,None"))
    assert [(row.cause.text, row.text) for row in Consequence.objects.all()] == [("Valve opens", "None")]
    assert list(Deviation.objects.filter(no_credible_cause=True).values_list("text", flat=True)) == ["No flow"]


def test_a_label_across_the_sheet_does_not_become_the_node_of_the_rows_below():
    second = cells(SECOND.replace("Pump", ""))
    book = workbook([cells(HEAD), cells(FIRST), ["Flow deviations"], second], ["A3:H3"])
    assert column(book, "node", KIND) == ["Drum", "Drum"]
    assert column(book, "node", KIND, answers={"labels": "read"}) == ["Drum", "Flow deviations"]


def test_what_only_sounds_like_a_footer_is_kept():
    content = lines(
        HEAD,
        "Key interlock,No flow,Approved by the wrong person,Total loss,Checked by the operator,4,C,",
        ",,,,Reviewed by a second operator,,,Note: repeat yearly",
        ",Part of composition,,,,,,",
        ",Total loss of power,,,,,,",
    )
    first, *others = rows(content)
    assert first[4:] == (
        ["Checked by the operator", "Reviewed by a second operator"],
        "4",
        "C",
        ["Note: repeat yearly"],
    )
    assert [row[1] for row in others] == ["Part of composition", "Total loss of power"]


@pytest.mark.parametrize(
    "banner",
    [
        ["Date: 4 March\nNode {}: {}\nDrawing: 100-01"],
        ["HAZOP worksheet – Node {} – {}"],
        ["Study node {}. {} (continued)   Rev: B"],
        ["NODE NO. {} | Description: {}"],
        ["Node:", "{}", "{}", "Date:", "4 March"],
        ["Session:", "2", "Node {}:", "{}"],
        ["Node {} ({}), P&ID: 100-01"],
        ["Node {} - {}", "P&ID 100-01", "Rev A"],
    ],
)
def test_a_banner_names_the_node(banner):
    def named(*values):
        return "\0".join(banner).format(*values).split("\0")

    head, first, second = (cells(line)[1:] for line in (HEAD, FIRST, SECOND))
    book = workbook([named(1, "Drum"), head, first, named(12, "Pump"), ["Design intent: Feed at 5 bar"], head, second])
    assert rows(book) == BOTH
    assert reading(book, KIND).rows[1]["_intent"] == "Feed at 5 bar"


def test_banners_need_not_say_node_and_rows_may_mention_one():
    head, first, second = (cells(line)[1:] for line in (HEAD, FIRST, SECOND))
    mention = [None, None, "Node 3: overpressure"]
    referred = ["Less flow", "Node 1 - see there"]
    book = workbook([head, ["Drum"], first, ["Pump"], second, mention, referred], ["A2:G2", "A4:G4"])
    assert [row[0::3] for row in rows(book)] == [
        ("Drum", "Carry-over", "C"),
        ("Pump", "Seal fails", "B"),
        ("Pump", "Node 3: overpressure", None),
        ("Pump", "", None),
    ]


def test_a_heading_over_a_number_and_its_text_names_the_text():
    head = "Node,,Deviation,Cause,,Consequence,Safeguards,,S,L,Action,"
    first = "1,Drum,More level,1.1,Valve shuts,Carry-over,a),LAH-1,4,C,HAZ-007,Add a trip"
    more = ",,,,,,b),Rounds,,,HAZ-008,Test it"
    merged = workbook([cells(head), cells(first), cells(more)], ["A1:B1", "D1:E1", "G1:H1", "K1:L1"])
    for content in (merged, lines(head, first, more), lines(head.replace("Action,", "Action,Action"), first, more)):
        assert rows(content) == [(*BOTH[0][:4], ["LAH-1", "Rounds"], "4", "C", ["Add a trip", "Test it"])]
        [row] = reading(content, KIND).rows
        assert [action["reference"] for action in row["_actions"]] == ["HAZ-007", "HAZ-008"]
        assert "Cause no.: 1.1" in row["notes"]


def test_a_code_or_a_tag_beside_its_words_is_no_number():
    content = lines("Node,Cause,Consequence,Safeguards,,Severity,", "N,Shuts,Bursts,PSV-101,Relief valve,4,Major")
    assert rows(content)[0][4:6] == (["PSV-101"], "4")


@pytest.mark.parametrize("heading", ["Vessel", "Comments", "No.", ""])
def test_like_rows_stay_apart_and_share_nothing(heading):
    like = "Store,More pressure,Fire,Bursts,{},5,D,,{}"
    content = lines(f"{HEAD},{heading}", like.format("PSV-1", 51), like.format("PSV-2", 52), like.format("", 53))
    for choices in ({}, {"columns": {"I": "skip"}}):
        assert column(content, "safeguards", KIND, **choices) == [["PSV-1"], ["PSV-2"], []]
    assert column(content, "safeguards", KIND, answers={"like_rows_I": "join"}) == [["PSV-1", "PSV-2"]]


def test_lines_go_on_whatever_their_own_numbers_and_their_safeguards_types():
    content = lines(
        "No.,Node,Cause,Consequence,Safeguards,Type,Vessel,Cause tag,Maker",
        "1,Store,Fire,Bursts,PSV-1,Relief,V-1,,One",
        "2,,,,Deluge,Mitigation,,,Another",
        "3,,,,PSV-2,Relief,V-2,",
        "4,,Valve shuts,Bursts,PSV-3,,,XV-1",
        "4,,Valve shuts,Bursts,,,,XV-2",
        "5,,,,,,,",
    )
    assert column(content, "safeguards", KIND) == [["PSV-1", "Deluge"], ["PSV-2"], ["PSV-3"], []]


def test_any_mixture_of_lines_keeps_each_full_row_and_names_the_rest():
    chance = random.Random(13)
    others = ["", HEAD, "Checked by: chair", "Node 4: Pit", "Key:", "Total", "Page 2 of 3", ",,,,Rounds", ",No flow"]
    for _ in range(60):
        full = [f"Drum,More level,Cause {at // 2},Harm {at},PSV-{at},4,C," for at in range(chance.randint(1, 5))]
        body = full + chance.choices(others, k=6)
        chance.shuffle(body)
        result = reading(lines(HEAD, *body, FIRST), KIND)
        found = {(row["consequence"], each) for row in result.rows for each in row["safeguards"] if "PSV" in each}
        assert found == {(f"Harm {at}", f"PSV-{at}") for at in range(len(full))}
        assert sum(each.count for each in result.account) == len(body) + 2
        assert sum(each.count for each in result.account if each.fate == "read") == len(result.rows)


def test_every_row_of_every_sheet_is_accounted_for():
    top = [["HAZOP of the unit"], [], cells(HEAD), cells(FIRST), cells(",,,,Rounds"), [], cells(HEAD), cells(SECOND)]
    book = workbook([*top, ["Checked by: chair"]], Second=[cells(HEAD), cells(SECOND), cells(FIRST)], Key=[["S"]])
    account = reading(book, KIND, sheet="*").account
    assert [(each.sheet, each.fate, each.rows, each.count) for each in account] == [
        ("Data", "header", "1–2", 2),
        ("Data", "header", "3", 1),
        ("Data", "read", "4, 8", 2),
        ("Data", "joined", "5", 1),
        ("Data", "empty", "6", 1),
        ("Data", "left-out", "7", 1),
        ("Data", "left-out", "9", 1),
        ("Second", "header", "1", 1),
        ("Second", "read", "2–3", 2),
        ("Key", "left-out", "1", 1),
    ]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Category", "Safety;Environmental;Financial"),
        ("CAT", "S;E;A"),
        ("Consequence type", "P;E;R"),
        ("Impact", "Personnel;Env.;Production loss"),
        ("Who or what", "People;Environment;Asset"),
    ],
)
def test_a_category_gives_the_severity_to_its_receptor(heading, values):
    body = (f"N,Leak,Harm {at},{value},4,C,2,D" for at, value in enumerate(values.split(";")))
    content = lines(
        f"Node,Cause,Consequence,{heading},Severity,Likelihood,Residual severity,Residual likelihood", *body
    )
    assert column(content, "rankings", KIND) == [
        {f"before_{each}": "4", "before_likelihood": "C", f"after_{each}": "2", "after_likelihood": "D"}
        for each in ("people", "environment", "asset")
    ]


def test_a_consequence_may_have_several_categories_and_an_unknown_one_is_asked_about():
    head = "Node,Cause,Consequence,Category,S,L"
    content = lines(head, "N,Leak,Fire,Safety,4,C", ",,,Asset,3,", ",,Cloud,S/E,2,C", ",,Fine,Legal,1,C")
    assert errors(content, KIND)[0][:2] == (5, "Category")
    fire, cloud, fine = column(content, "_codes", KIND, answers={"category:legal": "asset"})
    assert (fire["before_people"], fire["before_asset"], fine["before_asset"]) == ("4", "3", "1")
    assert cloud["before_people"] == cloud["before_environment"] == "2"


@pytest.mark.parametrize("values", ["A;B;E", "Operational;Human;Environmental", "1;2;3"])
def test_another_kind_of_category_is_a_note(values):
    body = (f"N,Leak,Harm {at},{value},4,C" for at, value in enumerate(values.split(";")))
    assert column(lines("Node,Cause,Consequence,Category,S,L", *body), "rankings", KIND) == [None] * 3


def ranked(*codes):
    return lines(
        "Node,Deviation,Cause,Consequence,S,L,Risk", *(f"N,D,Leak,Harm {at},{each}" for at, each in enumerate(codes))
    )


def unanswered(plant, content, **answers):
    asked = read_for(plant, "hazop", content, **answers).findings.questions
    return [key for key, question in asked.items() if not question.answer]


def test_one_code_off_the_scale_puts_the_rest_in_doubt(plant):
    content = ranked("0,C,", "1,C,", "4,D,")
    assert unanswered(plant, content, **{"severity:0": "5"}) == ["severity:1", "severity:4"]
    assert unanswered(plant, ranked("TBD,C,", "1,C,")) == ["severity:TBD"]


def test_a_heading_or_a_title_may_say_which_code_is_the_worst(plant):
    content = ranked("1,C,", "2,C,")
    assert unanswered(plant, content.replace(",S,", ",Severity (1 = worst),")) == ["severity:1", "severity:2"]
    assert unanswered(plant, "Severity: 1 is the most severe\n" + content) == ["severity:1", "severity:2"]
    assert unanswered(plant, content.replace(",S,", ",Severity (5 = worst),")) == []


def test_the_files_own_ranks_show_a_scale_that_runs_the_other_way(actor, plant):
    # On the default matrix C1 is Low, C5 Extreme, A3 Extreme and E3 Moderate.
    content = ranked("1,C,Intolerable", "5,C,2 (Low)")
    assert unanswered(plant, content) == ["severity:1", "severity:5"]
    assert unanswered(plant, ranked("3,A,M", "3,E,E", "5,A,H", "1,A,L")) == ["likelihood:A", "likelihood:E"]
    imported(actor, plant, "hazop", content, **{"severity:1": "5", "severity:5": "1"})
    assert [row.before_people for row in Consequence.objects.order_by("position")] == ["5", "1"]


def test_ranks_that_only_differ_are_named_and_scores_are_said_to_be_unchecked(plant):
    def notes(content):
        result = read_for(plant, "hazop", content)
        assert not result.stopped
        return [(each.row, each.message) for each in result.findings.listed() if "kept as a note" not in each.message]

    assert notes(ranked("1,C,Low", "5,C,Very high", "2,C,Medium")) == []
    assert notes(ranked("1,C,Low", "5,C,High", "2,C,Moderate")) == [
        (3, "The file ranks severity 5, likelihood C as “High”. Here it is Extreme.")
    ]
    assert "cannot be compared" in notes(ranked("1,C,3", "5,C,15"))[0][1]
