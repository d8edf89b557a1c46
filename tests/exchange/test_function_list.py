import random
from pathlib import Path

import pytest

from apps.core.writing import writing
from apps.exchange.comparison import Outdated
from apps.exchange.kinds._function_cells import parse_channels
from apps.exchange.kinds.functions import KIND
from apps.exchange.services import commit_reading, foresee
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.models import Channel, ChannelPart
from apps.sis.selectors import load
from tests.exchange.importing import imported, read_for

LPG = next((Path(__file__).parents[2] / "apps/examples").rglob("lpg-train/functions.csv"))
HEAD = "SIF,Sensors,Sensor vote,Logic solver,Final elements,Final element vote,Test interval\n"
PLAIN = HEAD + 'SIF-1,"PT-1A, PT-1B, PT-1C",2oo3,LS-1,"XV-1, XV-2",1oo2,1 year\n'


def rows_of(text, **answers):
    reading = read_for(None, "functions", text, **answers)
    assert not reading.stopped, reading.findings.listed()
    return reading.rows


def design(row):
    return [(each.tags_text, each.vote or "1oo1", each.interval_h) for own in row["_design"].values() for each in own]


def stored(plant):
    return {
        function.name: [(", ".join(group.tags), group.vote, group.test_interval_h) for group in function.groups]
        for function in load(plant)
    }


WANTED = [("PT-1A, PT-1B, PT-1C", "2oo3", 8760), ("LS-1", "1oo1", 8760), ("XV-1, XV-2", "1oo2", 8760)]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "SIF No.;Initiators;Voting;PLC;Valves;Voting;PTI (months)\nSIF-1;PT-1A/B/C;2OO3;LS-1;XV-1 & XV-2;1 out of 2;12",
        "Interlock,Inputs,Logic,Outputs,Proof test\nSIF-1,PT-1A/B/C (2oo3),LS-1,1oo2: XV-1/2,Annually",
        HEAD + "SIF-1,PT-1A,2oo3,LS-1,XV-1,1oo2,8760\n,PT-1B,,,XV-2,,\nsif-1,PT-1C,2oo3,LS-1,,,8760",
        "Function,Sensor 1,Sensor 2,Sensor 3,Voting,Test interval,Logic solver,Test interval,Final element,Voting,"
        "Test interval\nSIF-1,PT-1A,PT-1B,PT-1C,2003,12-monthly,LS-1,365 days,XV-1 and XV-2,1oo2D,every year",
    ],
)
def test_a_sif_reads_the_same_however_it_is_written(text):
    [row] = rows_of(text)
    assert (row["name"], design(row)) == ("SIF-1", WANTED)


@pytest.mark.parametrize(
    ("line", "column", "words"),
    [
        ("A,PT-1A/B,2oo3,,,,", "Sensors", "has 3 channels, and the sheet names 2"),
        ("A,PT-1,3oo2,,,,", "Sensor vote", "is not a vote"),
        ("A,PT-1A/B (1oo2),2oo2,,,,", "Sensors", "another vote"),
        ("A,PT-1A/B,,,,,", "Sensors", "has no vote"),
        ("A,PT-1/B,1oo2,,,,", "Sensors", "no ending"),
        ("A,PT-1,,,,,12", "Test interval", "has no unit"),
        ("A,PT-1,,,,,at turnarounds", "Test interval", "is not a number"),
        ("A,PT-1,,,,,0 years", "Test interval", "more than 0"),
        (",PT-1,,,,,", "SIF", "A value is needed"),
        ("A,PT-1,,,,,1 y\nA,PT-1,,,,,2 y", "Sensors", "says something else"),
    ],
)
def test_what_is_wrong_or_ambiguous_stops_the_import(line, column, words):
    first = read_for(None, "functions", HEAD + line).findings.listed()[0]
    assert (first.stops, first.column) == (True, column) and words in first.message


def test_questions_settle_a_missing_vote_and_unit():
    [row] = rows_of(HEAD + "A,PT-1A/B,,,,,3", sensor_unvoted="one", interval_unit="month")
    assert design(row) == [("PT-1A, PT-1B", "1oo2", 2190)]


def test_targets_and_modes():
    [row] = rows_of("SIF,Status,Required SIL,Target RRF,Demand mode,PST (min)\nA,In service,SIL II,250,Continuous,2")
    found = [row[key] for key in ("state", "target_sil", "required_pfd", "high_demand", "process_safety_time_s")]
    assert found == ["installed", 2, 0.004, True, 120]


def test_any_text_gives_tags_or_a_reason():
    chance, pieces = random.Random(15), ["PT", "-", "1", "01", "A", "/", " ", ">", "→", ",", "&", "(", "2oo3", "n/a"]
    for _ in range(2000):
        try:
            channels, _ = parse_channels("".join(chance.choices(pieces, k=chance.randint(1, 9))))
        except ValueError as why:
            assert str(why).startswith("has ")
        else:
            assert all(chain and all(any(map(str.isalnum, tag)) for tag in chain) for chain in channels)


def test_the_lpg_trains_list_imports_and_again_changes_nothing(actor, plant):
    outcome = imported(actor, plant, "functions", LPG.read_bytes())
    assert outcome.counts == {"SIFs added": 16, "tags added": 24, "nodes added": 5}
    functions = load(plant)
    assert [each.state for each in functions] == ["installed"] * 7 + ["proposed"] * 9
    assert [group.tags for group in functions[0].groups] == [["PTZ-111"], ["JP-01"], ["SDV-124"]]
    assert (functions[15].node, functions[15].entered.sil) == ("Debutaniser reflux drum", 2)
    assert Item.objects.get(tag="JP-01").kind == "logic_solver"
    assert imported(actor, plant, "functions", LPG.read_bytes()).counts == {"SIFs added": 0, "SIFs already there": 16}
    assert load(plant) == functions


def test_groups_and_chains(actor, plant, add):
    add(DeviceModel(name="Ball valve"))
    text = (
        "SIF,Sensor,Sensor vote,Group vote,Trip point,Final element,Final element vote,Valve model\n"
        "A,PT-1A/B/C,2oo3,1oo2,12 barg,XY-1A/B > XV-1A/B,1oo2,ball valve\nA,TT-1A/B,1oo2,,180 °C,,,\n"
    )
    imported(actor, plant, "functions", text)
    [function] = load(plant)
    sensors, valves = function.stages
    assert (sensors.vote, [each.trip_point for each in sensors.groups]) == ("1oo2", ["12 barg", "180 °C"])
    assert [channel.tags for channel in valves.groups[0].channels] == [["XY-1A", "XV-1A"], ["XY-1B", "XV-1B"]]
    assert [part.device and part.device.name for part in valves.groups[0].parts] == [None, "Ball valve"] * 2
    assert imported(actor, plant, "functions", text).counts["SIFs already there"] == 1


def test_importing_again_lists_its_changes_and_keeps_the_engineers_work(actor, plant, add):
    imported(actor, plant, "functions", PLAIN)
    device = add(DeviceModel(name="Transmitter"))
    with writing(actor, plant, "Designed it") as batch:
        batch.update(SafetyFunction.objects.get(), {"safe_state": "Feed off"})
        for channel in Channel.objects.filter(subsystem__role="sensor"):
            batch.update(channel, {"device": device})
        batch.create(ChannelPart(channel=Channel.objects.get(item__tag="XV-1"), device=device))
    reading = read_for(plant, "functions", HEAD + 'sif-1,"PT-1C, LT-9",1oo2,LS-1,XV-3,1oo1,6 months')
    preview = foresee(KIND, reading)
    assert [(each.field, each.old, each.new) for each in preview.corrections] == [
        ("vote", "2oo3", "1oo2"),
        ("proof-test interval, h", "8760", "4380"),
        ("tags", "PT-1A, PT-1B, PT-1C", "PT-1C, LT-9"),
        ("proof-test interval, h", "8760", "4380"),
    ]
    assert "SIF-1 (final elements)" in preview.remarks[0]
    with pytest.raises(Outdated):
        commit_reading(actor, KIND, reading, "an earlier preview")
    commit_reading(actor, KIND, reading, preview.fingerprint)
    assert stored(plant) == {"SIF-1": [("PT-1C, LT-9", "1oo2", 4380), ("LS-1", "1oo1", 4380), WANTED[2]]}
    [function] = load(plant)
    assert [part.device and part.device.name for part in function.groups[0].parts] == ["Transmitter", None]
    assert function.requirements["safe_state"] == "Feed off"
