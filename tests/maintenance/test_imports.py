import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.exchange.base import Source
from apps.exchange.kinds import logsheet, maintenance
from apps.exchange.reading import Choices, read
from apps.maintenance.logs.analysis import charts
from apps.maintenance.logs.readings import Log
from apps.maintenance.models import LogSeries, MaintenanceRecord, WorkOrderCode


def reading_of(kind, text, plant=None, **answers):
    return read(kind.KIND, text.encode(), Source("sheet.csv", plant), Choices(answers=answers))


@pytest.fixture
def bring_in(plant, actor, item):
    def commit(kind, text, **answers):
        reading = reading_of(kind, text, plant, **answers)
        assert not reading.stopped, reading.findings.listed()
        return list(kind.KIND.commit(reading.rows, reading.source, actor).counts.values())

    return commit


def test_a_maintenance_systems_export_reads_as_the_routes_fields():
    [row] = reading_of(
        maintenance,
        "Work orders, May\n\n"
        "Order No.;Functional location;Start date;Start time;End date;Type;Result;Short text;Planner\n"
        "4001;TI-1336;13/05/2019;08:30;02/06/2019;Proof test;Failed;Drifted;Shift B\n",
    ).rows
    shown = {name: str(value) for name, value in row.items() if name[0] != "_"}
    assert shown == {
        "external_id": "4001",
        "tag": "TI-1336",
        "started": "2019-05-13 08:30:00",
        "finished": "2019-06-02",
        "kind": "proof_test",
        "code": "Proof test",
        "result": "fail",
        "note": "Drifted\nPlanner: Shift B",
    }


def test_rows_without_an_id_are_the_same_in_a_later_export(bring_in):
    assert bring_in(maintenance, "tag,started,finished\nTI-1336,2019-05-02,\nTI-1336,2019-05-02,\n") == [2, 0, 0]
    later = "tag;started;finished\nPT-1;14/05/2019;\nTI-1336;02/05/2019;03/05/2019\nTI-1336;02/05/2019;\n"
    assert bring_in(maintenance, later) == [1, 1, 1]
    assert bring_in(maintenance, later) == [0, 0, 3]


def test_a_list_of_visits_does_not_overwrite_a_failure_of_the_same_day(bring_in):
    for kind in ("failure", "preventive"):
        assert bring_in(maintenance, f"tag,started,kind\nTI-1336,2019-05-02,{kind}\n") == [1, 0, 0]


@pytest.mark.parametrize(
    ("lines", "row", "words"),
    [
        ("1,A-1,01/02/2019,03/02/2019,failure", 2, "day or the month"),
        ("1,A-1,2019-05-02,2019-05-01,failure", 2, "before the start"),
        ("1,A-1,2019-02-30,,failure", 2, "2019-02-30"),
        ("1,A-1,2099-05-02,,failure", 2, "future"),
        ("1,A-1,2019-05-02,,repaint", 2, "repaint"),
        ("1,A-1,2019-05-02,,failure\n1,A-1,2019-05-03,,failure", 3, "Row 2"),
        ("1,A-1,2019-05-02,,failure\n1,A-2,2019-05-02,,failure", 3, "more than one tag"),
    ],
)
def test_a_doubtful_row_stops_the_import_and_is_named(lines, row, words):
    reading = reading_of(maintenance, f"id,tag,started,finished,kind\n{lines}\n")
    [problem] = reading.findings.listed()
    assert reading.stopped
    assert (problem.row, words in problem.message) == (row, True)


def test_answers_and_the_plants_codes_settle_kinds_and_lines(bring_in, add):
    add(WorkOrderCode(code="pm01", kind="preventive"))
    sheet = "id,tag,started,kind\n1,A-1,2019-05-02,PM01\n1,A-2,2019-05-02,Repair\n"
    assert bring_in(maintenance, sheet, kind_repair="failure", several_tags="yes") == [2, 0, 0]
    assert set(MaintenanceRecord.objects.values_list("line", "kind")) == {("", "preventive"), ("A2", "failure")}


SHEET = """Date;Time;ti1336 (°C);Remarks
14/05/2019;3:59:00 PM;12,5;Calm
14/05/2019;7:59:00 AM;Bad;
13/05/2019;11:59:00 PM;9,5;
13/05/2019;3:59:00 PM;I/O Timeout;
13/05/2019;7:59:00 AM;8;
"""


def chart_of(plant):
    return charts(plant, list(LogSeries.objects.all()))[0]


def test_text_in_a_log_is_a_gap_and_never_a_zero(bring_in, plant, item):
    assert "I/O Timeout × 1" in str(reading_of(logsheet, SHEET).findings.listed())
    assert bring_in(logsheet, SHEET) == [3, 0, 2, 0]
    data = chart_of(plant)
    assert (data["tag"], data["parameter"], data["unit"]) == ("TI-1336", "temperature", "°C")
    assert (data["chart"]["centre"], data["gaps"], data["gap_days"]) == (10, 2, ["2019-05-13", "2019-05-14"])


def test_overlapping_logs_merge_and_a_gap_erases_nothing(bring_in, plant):
    bring_in(logsheet, SHEET)
    entries = plant.audit_sequence
    assert bring_in(logsheet, SHEET)[:2] == [0, 3]
    assert plant.audit_sequence == entries
    by_row = (
        "Timestamp,Tag,Value\n2019-05-14T00:59Z,TI-1336,20\n2019-05-14 15:59,ti 1336,Bad\n2019-06-01 00:00,TI-1336,0\n"
    )
    assert bring_in(logsheet, by_row)[0] == 2
    data = chart_of(plant)
    assert (data["readings"], data["gaps"], data["chart"]["centre"]) == (5, 1, 10)


def test_a_changed_reading_replaces_the_old_one_and_is_counted(bring_in, plant):
    bring_in(logsheet, SHEET)
    assert bring_in(logsheet, SHEET.replace("12,5", "15,5")) == [0, 2, 2, 1]
    assert chart_of(plant)["chart"]["centre"] == 11


def test_a_log_in_another_unit_is_converted_or_refused(bring_in, plant):
    bring_in(logsheet, SHEET)
    assert bring_in(logsheet, "Tag,Time,Value,Unit\nTI-1336,2019-05-14 12:00,50,degF\n")[0] == 1
    assert (chart_of(plant)["unit"], chart_of(plant)["chart"]["centre"]) == ("°C", 10)
    refused = reading_of(logsheet, SHEET.replace("°C", "bar"), plant)
    assert refused.stopped and "cannot be converted" in refused.findings.listed()[0].message


def test_a_log_with_no_unit_is_asked_about_when_a_sheet_has_one(bring_in, plant):
    bring_in(logsheet, SHEET.replace(" (°C)", ""))
    sheet = "Time,TI-1336 (°F)\n2019-05-14 12:00,50\n"
    assert "had no unit" in str(reading_of(logsheet, sheet, plant).findings.listed())
    bring_in(logsheet, sheet, **{"unit_TI-1336": "°C"})
    assert (chart_of(plant)["unit"], chart_of(plant)["chart"]["centre"]) == ("°C", 10)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.dictionaries(st.integers(-(10**9), 4 * 10**9), st.floats(allow_infinity=False), min_size=1))
def test_a_packed_log_comes_back_exactly(entries):
    times = sorted(entries)
    values = np.array([entries[time] for time in times])
    back = Log.unpack(Log(np.array(times, "datetime64[s]"), values).pack())
    assert back.times.astype(int).tolist() == times
    assert np.array_equal(back.values, values, equal_nan=True)
