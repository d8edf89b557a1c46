"""Work orders, logs and surveys as other systems write them. A folder of exports/ has one content in many shapes."""

from datetime import date, datetime
from pathlib import Path

import pytest

from apps.exchange.kinds import all_kinds
from tests.exchange.sheets import column, errors, reading, workbook

MAINTENANCE, LOG, SURVEY = (all_kinds()[name] for name in ("maintenance", "logsheet", "thickness"))
RIGHT = {
    "maintenance": [
        {"external_id": "7001", "tag": "XV-415", "started": date(2025, 2, 17), "finished": date(2025, 2, 19)},
        {"external_id": "7003", "tag": "PT-412", "started": date(2025, 6, 23), "finished": date(2025, 6, 24)},
    ],
    "logsheet": [
        {"time": datetime(2025, 3, 4, hour), "readings": {"TI-416": value}}
        for hour, value in enumerate([188.2, None, 189.1])
    ],
    "thickness": [
        {"tag": "C-410", "part": "Shell", "location": location, "date": date(2025, 5, 20), "thickness_mm": wall}
        for location, wall in (("S1", 12.1), ("S2", 11.6))
    ],
}
FILES = sorted((Path(__file__).parent / "exports").glob("*/*"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_shape_gives_the_right_values(path):
    result, right = reading(path.read_bytes(), all_kinds()[path.parent.name]), RIGHT[path.parent.name]
    assert not result.stopped, result.findings.listed()
    assert [{key: row[key] for key in right[0]} for row in result.shown()] == right
    if b"7002" in path.read_bytes() and path.parent.name == "maintenance":
        assert "“7002” is cancelled" in str(result.findings.listed())


def orders(heading, *cells):
    return f"Order,Tag,Start,{heading}\n" + "".join(f"{n},PT-1,2025-02-17,{cell}\n" for n, cell in enumerate(cells, 1))


def test_only_a_status_that_says_so_cancels():
    cancelled = ["CAN", "Cancelled", "canceled - duplicate", "CAN - Canceled", "VOID", "CLSD DLFL", "Not required"]
    others = [
        "Cancel requested",
        "Not cancelled",
        "Can wait",
        "SCAN",
        "CNF",
        "WAPPR",
        "",
        "Closed - follow-up not required",
    ]
    shown = reading(orders("Status", *cancelled, *others), MAINTENANCE).shown()
    assert [int(row["external_id"]) for row in shown] == list(range(8, 16))


@pytest.mark.parametrize("heading", ["Date cancelled", "Cancelled on"])
def test_a_day_of_cancelling_cancels(heading):
    shown = reading(orders(heading, "2025-02-18", "18.02.2025", "", "00.00.0000", "1900-01-01"), MAINTENANCE).shown()
    assert [row["external_id"] for row in shown] == ["3", "4", "5"]


def test_a_stand_in_for_the_start_need_not_hold_dates():
    assert column(orders("Target start", "ASAP"), "external_id", MAINTENANCE) == ["1"]


def test_a_planned_finish_does_not_close_open_work():
    content = orders("Basic fin. date,System status", "2025-02-20,REL PCNF", "2025-02-20,TECO CNF")
    assert column(content, "finished", MAINTENANCE) == [None, date(2025, 2, 20)]


@pytest.mark.parametrize(
    "content",
    [
        "Order;Tag;Start time;Bas. start;Act. start time;Actual start\n1;PT-1;06:00;14.02.2025;08:30:00;17.02.2025",
        "Order;Tag;Malfunct.start;Start malfn (T);Malf. start time\n1;PT-1;17.02.2025;;08:30:00",
        "WONUM,TAG,ACTSTART\n1,PT-1,2025-02-17-08.30.00.000000",
        "WONUM,TAG,ACTSTART\n1,PT-1,17-FEB-25 08.30.00.000000 AM",
        "WONUM,TAG,ACTSTART\n1,PT-1,2/17/25 8:30 AM",
    ],
)
def test_a_start_takes_its_own_time(content):
    assert column(content, "started", MAINTENANCE) == [datetime(2025, 2, 17, 8, 30)]


def test_a_ticked_breakdown_is_a_failure():
    assert column(orders("Order type,Breakdown", "PM01,X", "PM01,"), "kind", MAINTENANCE) == ["failure", "unclassified"]


def test_an_order_with_no_tag_is_asked_about():
    content = "Order,Tag,Start\n1,,2025-02-17\n2,PT-1,\n3,PT-1,2025-02-17\n"
    assert "lacks one" in errors(content, MAINTENANCE)[0][2]
    assert [place[:2] for place in errors(content, MAINTENANCE, answers={"incomplete": "stop"})] == [
        (2, "Tag"),
        (3, "Start"),
    ]
    assert column(content, "external_id", MAINTENANCE, answers={"incomplete": "leave-out"}) == ["3"]


@pytest.mark.parametrize(
    "header",
    [
        "Time,TI-41,TI-41 Quality,TI-416,TI-416 Quality",
        "Time,TI-41.Value,TI-41.Status,TI-416.Value,TI-416.Status",
        "Time,TI-41,Status,TI-416,Status",
        ",TI-41,,TI-416,\nTime,Value,Quality,Value,Quality",
    ],
)
def test_each_tag_has_its_own_quality(header):
    content = f"{header}\n2025-03-04 00:00,1,Good,0,Bad\n2025-03-04 01:00,0,Bad,0,Good\n"
    assert column(content, "readings", LOG) == [{"TI-41": 1, "TI-416": None}, {"TI-41": None, "TI-416": 0}]


def log(heading, *cells):
    return f"Time,{heading}\n" + "".join(f"2025-03-04 0{hour}:00,{cell}\n" for hour, cell in enumerate(cells))


def values(content, **choices):
    return [value for readings in column(content, "readings", LOG, **choices) for value in readings.values()]


def test_a_quality_that_could_mean_either_is_asked_about():
    content = log("FI-1,Status", "5,0", "0,1")
    assert len(errors(content, LOG)) == 2
    assert values(content, answers={"quality_0": "good", "quality_1": "bad"}) == [5, None]


def test_qualities_are_known_by_their_words_under_any_heading():
    assert values(log("FI-1,Q", "5,Good", "0,Bad")) == [5, None]


def test_a_control_systems_value_has_its_quality():
    assert values(log("TI-1.PV,TI-1.Quality", "100,192", "0,24")) == [100, None]


def test_a_reading_with_no_unit_among_several_is_asked_about():
    content = log("Tag,Value,Unit", "TI-1,100,°C", "TI-1,212,°F", "TI-1,32,", "TI-2,5,°C", "TI-2,6,")
    assert [error[0] for error in errors(content, LOG)] == [4]
    assert values(content, answers={"no_unit_TI-1": "°F"}) == pytest.approx([100, 100, 0, 5, 6])


def test_an_order_number_that_a_spreadsheet_has_rounded_is_refused():
    assert "lost its digits" in errors("Order,Tag,Start\n4.00012E+11,PT-1,2025-02-17\n", MAINTENANCE)[0][2]


def test_other_columns_are_not_taken_for_qualities_or_units():
    assert values(log("FI-1,Status", "5,Running", "0,Stopped")) == [5, 0]
    assert values(log("FI-1,XV-2 Status", "5,0", "6,1")) == [5, 0, 6, 1]
    assert values(log("FI-1,FI-2", "5,Bad", "6,Bad")) == [5, 6]
    assert values(log("Unit,FI-1", "CDU-1,5", "CDU-2,6")) == [5, 6]
    assert values(log("Unit,FI-1", "Boiler A,5", "Boiler B,6")) == [5, 6]
    assert values(log("FI-1,Status", "5,OK", "9,High", "6,OK")) == [5, 9, 6]
    assert values(log("Steam quality (%)", 98, 97)) == [98, 97]


@pytest.mark.parametrize(
    ("cells", "readings"),
    [
        ([188, -999.25, 99999, "3.4028235E+38", 0], [188, None, None, None, 0]),
        ([9800, 9999, -9999], [9800, 9999, None]),
        ([-700, -999], [-700, -999]),
    ],
)
def test_a_stand_in_is_a_gap_only_far_from_the_readings(cells, readings):
    assert values(log("FI-1", *cells)) == readings


def test_a_long_sheet_has_a_unit_for_each_tag():
    content = log("Tag,Value,Unit", "PI-1,1,bar(g)", "PI-1,29.0075,PSIG", "FI-1,2,t/h", "FI-1,500,kg/hr", "AI-1,7,pH")
    assert values(content) == pytest.approx([1, 2, 2, 0.5, 7], rel=1e-5)
    assert reading(content, LOG).rows[0]["_units"] == {"PI-1": "bar(g)", "FI-1": "t/h", "AI-1": "pH"}
    assert "cannot be converted" in errors(log("Tag,Value,Unit", "PI-1,1,barg", "PI-1,2,bara"), LOG)[0][2]


def test_a_level_in_percent_is_read_as_shown():
    assert values(log("LI-1", "50%", "48 %")) == values(log("LI-1 (%)", "50%", 48)) == [50, 48]


def test_readings_are_never_put_at_another_tags_times():
    header = "Timestamp,TI-1,Timestamp,TI-2\n"
    assert values(header + "2025-03-04 00:00,1,2025-03-04 00:00,2\n") == [1, 2]
    assert "times differ" in errors(header + "2025-03-04 00:00,1,2025-03-04 00:07,2\n", LOG)[0][2]


def test_two_units_that_disagree_stop_the_survey():
    content = "Part,CML,Date,UT (mm),UT (in)\nShell,S1,2025-05-20,12.1,0.376\n"
    assert "9.5504 mm" in errors(content, SURVEY)[0][2]


@pytest.mark.parametrize(
    "heading", ["Thickness (nominal)", "Thickness (Previous)", "Wall thickness (mm)", "T min (mm)"]
)
def test_another_thickness_beside_the_measured_one_is_no_reading(heading):
    content = f"Part,CML,Date,{heading},Actual (mm)\nShell,S1,2025-05-20,13,12.1\n"
    assert column(content, "thickness_mm", SURVEY) == [12.1]


def test_a_survey_accounts_for_rows_that_add_no_reading():
    content = "Part,CML,Date,UT\nShell,S1,2025-05-20,0.476 in\nShell,S1,2025-05-20,12.1 mm\nShell,S2,2025-05-20,n/a\n"
    table = reading(content, SURVEY).table
    assert (list(table.joined), list(table.left_out)) == ([2], [4])


def test_positions_in_two_units_are_one_reading_each():
    content = "Part,CML,Date,N (mm),N (in),S (mm),S (in)\nShell,1,2025-05-20,12.1,0.476,,0.5\n"
    rows = reading(content, SURVEY).rows
    assert [(row["location"], row["thickness_mm"]) for row in rows] == [("1 N", 12.1), ("1 S", 12.7)]


@pytest.mark.parametrize(
    "title", ["Printed 2025-06-01", "Next survey due: 2030-05-20", "Surveys 2025-05-20 and 2025-05-21"]
)
def test_a_title_that_does_not_date_the_survey_gets_a_question(title):
    content = f"{title}\n\nPart,CML,UT (mm)\nShell,S1,12.1\n"
    assert "On which day" in errors(content, SURVEY)[0][2]
    assert column(content, "date", SURVEY, answers={"date": "20 May 2025"}) == [date(2025, 5, 20)]


def test_a_titles_date_that_reads_in_two_ways_is_asked_about():
    content = "Surveyed 05/06/2025\n\nPart,CML,UT (mm)\nShell,S1,12.1\n"
    assert "date_order" in errors(content, SURVEY)[0][2]
    assert column(content, "date", SURVEY, answers={"date_order": "day-first"}) == [date(2025, 6, 5)]


def test_each_sheet_has_its_own_equipment_and_date():
    def sheet(tag, day):
        return [["Vessel:", tag], ["Date:", day], [], ["Part", "CML", "UT (mm)"], ["Shell", "S1", 12]]

    book = workbook(sheet("V-1", date(2025, 5, 20)), Second=sheet("V-2", date(2025, 5, 21)))
    assert [(row["tag"], row["date"].day) for row in reading(book, SURVEY, sheet="*").rows] == [
        ("V-1", 20),
        ("V-2", 21),
    ]


@pytest.mark.parametrize("kind", ["tags", "equipment"])
def test_a_list_takes_the_tag_and_not_the_equipment_number(kind):
    content = "Equipment,Functional Loc.,Description\n10009911,V-415,Drum\n"
    assert column(content, "tag", all_kinds()[kind]) == ["V-415"]
