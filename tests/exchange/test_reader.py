from datetime import UTC, date, datetime, time

import pytest

from apps.exchange.kinds import all_kinds
from tests.exchange.sheets import column, errors, reading, workbook

PLAIN = "Tag,Date,Wall\nPT-1,2024-01-31,12.5\nPT-2,2024-02-01,7\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", ";").replace("12.5", "12,5"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        "Survey, north unit, 2024\n\nDate: 1 May\n" + PLAIN,
        PLAIN.replace("Tag,Date,Wall", "FUNCTIONAL_LOCATION ,date,Thickness [mm]"),
        PLAIN.replace("Wall\n", "Wall\n,,mm\n"),
        PLAIN.replace("PT-2", ",,\nTag,Date,Wall\n  \nPT-2"),
        PLAIN + "Total,,19.5\n",
        "Item,,Measured\n" + PLAIN,
        PLAIN.replace("2024-01-31", "31/01/2024").replace("2024-02-01", "1/2/24"),
        PLAIN.replace("2024-01-31", "1/31/2024").replace("2024-02-01", "2/1/2024"),
        PLAIN.replace("2024-01-31", "45322").replace("2024-02-01", '"Feb 1st, 2024"'),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-8-sig"),
        workbook(
            [[], [None, "Tag", "Date", "Wall"], [None, "PT-1", date(2024, 1, 31), 12.5], [None, "PT-2", 45323, "7"]]
        ),
    ],
    ids=range(18),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    result = reading(content)
    assert not result.stopped
    assert [(row["tag"], row["day"], row["wall"], row["notes"]) for row in result.rows] == [
        ("PT-1", date(2024, 1, 31), 12.5, ""),
        ("PT-2", date(2024, 2, 1), 7, ""),
    ]


def test_dates_that_never_show_their_order_are_asked_about():
    content = "Tag,Date\nA,03/03/2024\nB,01/02/2024\n"
    [(row, heading, message)] = errors(content)
    assert (row, heading) == (3, "Date") and "01/02/2024" in message and "date_order" in message
    assert column(content, "day", answers={"date_order": "month-first"})[1] == date(2024, 1, 2)
    assert column(content, "day", answers={"date_order": "day-first"})[1] == date(2024, 2, 1)


@pytest.mark.parametrize(
    ("cell", "why"),
    [("01/31/2024", "another order"), ("31/02/2024", "does not exist"), ("soon", "not a date"), ("2024", "not a date")],
)
def test_a_bad_date_is_named_by_row_and_column(cell, why):
    [(row, heading, message)] = errors(f"Tag,Date\nA,30/01/2024\nB,{cell}\n")
    assert (row, heading) == (3, "Date") and why in message


def test_a_time_of_day_may_have_its_own_column():
    content = (
        "Tag;Date;Time\nA;14/05/2019;3:59:00 PM\nB;14/05/2019;12:05 am\nC;14/05/2019;24:00\nD;2019-05-14T10:00Z;\n"
    )
    assert column(content, "day") == [
        datetime(2019, 5, 14, 15, 59),
        datetime(2019, 5, 14, 0, 5),
        datetime(2019, 5, 15),
        datetime(2019, 5, 14, 10, tzinfo=UTC),
    ]
    typed = workbook([["Tag", "Date", "Time"], ["A", date(2019, 5, 14), time(7, 59)]])
    assert column(typed, "day") == [datetime(2019, 5, 14, 7, 59)]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1 234,5", "1/100", "1 x 10^-2", "10⁻³", "−4", "n/a", ""], [1234.5, 0.01, 0.01, 0.001, -4, None, None]),
    ],
)
def test_the_column_settles_the_decimal_mark(cells, numbers):
    assert column("Tag;Cost\n" + "".join(f"A;{cell}\n" for cell in cells), "cost") == numbers


def test_a_number_that_can_be_read_in_two_ways_is_asked_about():
    content = "Tag;Cost\nA;1,234\n"
    assert "two ways" in errors(content)[0][2]
    assert "two ways" in errors("Tag;Wall;Cost\nA;0.5;4.844\n")[0][2]
    assert column(content, "cost", answers={"decimal_mark": "point"}) == [1234]
    assert column(content, "cost", answers={"decimal_mark": "comma"}) == [1.234]


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e999", "approx 3", "3 or 4", "1.2.3", "1/0", "#DIV/0!", "5 psi"])
def test_what_is_no_number_never_becomes_one(cell):
    assert [place[:2] for place in errors(f"Tag,Wall\nA,{cell}\n")] == [(2, "Wall")]


def test_units_convert_from_the_heading_or_the_cell():
    assert column("Tag,Wall (inches)\nA,0.5\nB,10 mm\n", "wall") == [12.7, 10]
    assert "“psi” is not one of" in errors("Tag,Wall (psi)\nA,1\n")[0][2]


def test_windows_text_is_read_and_other_code_pages_are_asked_about():
    assert column("Tag\nKühler 60 °C\n".encode("cp1252"), "tag") == ["Kühler 60 °C"]
    russian = "Tag\nНасос\n".encode("cp1251")
    assert "encoding" in errors(russian)[0][2]
    assert column(russian, "tag", answers={"encoding": "cp1251"}) == ["Насос"]


def test_an_unknown_column_is_kept_as_a_note_and_can_be_chosen():
    content = "Tag,Shift,Gauge\nA,night,4\n"
    assert column(content, "notes") == ["Shift: night\nGauge: 4"]
    assert [problem.column for problem in reading(content).findings.listed()] == ["Shift", "Gauge"]
    assert column(content, "wall", columns={"Gauge": "wall"}) == [4]
    assert column(content, "wall", columns={"C": "wall"}) == [4]
    assert "Two columns" in errors(content, columns={"B": "wall", "C": "wall"})[0][2]


def test_a_stray_separator_or_quote_stops_the_import():
    assert errors("Tag,Wall\nA,12,5\n")[0][0] == 2
    assert "Row 2" in errors('Tag,Wall\n"A,1\nB,2\n')[0][2]


def test_the_best_sheet_is_read_and_a_rival_is_mentioned():
    data = workbook([["Cover"]], North=[["Tag", "Wall"], ["A", 1]], South=[["Tag", "Wall"], ["B", 2]])
    assert column(data, "tag") == ["A"]
    assert "“South”" in reading(data).findings.listed()[0].message
    assert column(data, "tag", sheet="south") == ["B"]
    assert "The sheets are" in errors(data, sheet="West")[0][2]


def test_errors_and_formulas_without_a_result_are_not_taken_for_blanks():
    data = workbook([["Tag", "Wall"], ["A", "#N/A"], ["B", "=1+1"], [None, "=1+2"]])
    assert [place[:2] for place in errors(data)] == [(2, "Wall"), (3, "Wall")]


def test_a_merged_cell_counts_in_each_of_its_rows():
    assert column(workbook([["Tag", "Wall"], ["A", 1], [None, 2], [None, 3]], ["A2:A3"]), "tag") == ["A", "A", ""]


def test_rows_of_a_tag_list_that_have_no_tag_are_left_out():
    content = "No.,Tag,Service\n1,PT-1,Suction\n2,,\n3,-,-\n,,Spares\n5,PT-2,\n"
    result = reading(content, all_kinds()["tags"])
    assert [row["tag"] for row in result.rows] == ["PT-1", "PT-2"]
    assert [(problem.row, problem.stops) for problem in result.findings.listed() if problem.row] == [(5, False)]
    assert list(result.table.left_out) == [3, 4, 5]


def test_inches_may_be_fractions_and_a_pipe_size_is_no_product():
    equipment = all_kinds()["equipment"]
    content = 'Tag,Nominal wall (in)\nV-1,1 1/4\nV-2,1½\nV-3,"3/8"""\nV-4,1½ mm\n'
    assert column(content, "nominal_mm", equipment) == [31.75, 38.1, 9.525, 1.5]
    assert "two figures" in errors("Tag,Diameter (mm)\nV-1,219.1 x 8.2\n", equipment)[0][2]
