import contextlib
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.numbers import parse_measure
from apps.core.spreadsheets import Sheet, csv_bytes, xlsx_bytes
from apps.exchange.kinds import all_kinds
from apps.exchange.reader.cells import text_of
from apps.exchange.reader.dates import DAY_FIRST, MONTH_FIRST, parse_moment
from apps.exchange.reader.lists import join_items, split_exactly, split_items
from tests.exchange.sheets import SAMPLES, column, reading

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
texts = st.text(st.sampled_from("=+-@'\"\n ,;\t1.)a<>&_x0Dé°✅"), min_size=1, max_size=14).map(text_of).filter(bool)
WORDS = ["", "", "1", "0,1", "1,234", "-3", "1e400", "01/02/2024", "31.12.99", "25:00", '"', "ditto", "PT-1", "é", "{}"]


@quick
@given(st.floats(allow_nan=False, allow_infinity=False, width=64), st.sampled_from(".,"))
def test_any_float_reads_back_exactly(number, mark):
    assert parse_measure(repr(number).replace(".", mark), mark) == (number, "")


@quick
@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_thousands_read_back(cents, marks):
    text = f"{cents // 100:,}".replace(",", marks[0]) + f"{marks[1]}{cents % 100:02}"
    assert parse_measure(text)[0] == cents / 100


@quick
@given(
    st.dates(date(1950, 1, 1), date(2099, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%A, %B %d, %Y"]),
)
def test_any_date_reads_back(day, pattern):
    assert parse_moment(day.strftime(pattern), MONTH_FIRST if pattern.startswith("%m") else DAY_FIRST) == day


@quick
@given(st.text(max_size=20) | st.text("0123456789-/.,:eE +TZ", max_size=20))
def test_other_text_is_read_or_refused_and_never_crashes(text):
    with contextlib.suppress(ValueError):
        assert isinstance(parse_measure(text)[0], float)
    with contextlib.suppress(ValueError):
        assert isinstance(parse_moment(text), date)
    assert all(item == item.strip() != "" for item in split_items(text))


@quick
@given(st.lists(texts, max_size=4))
def test_a_joined_list_splits_into_the_same_items(items):
    assert split_exactly(join_items(items)) == items


@settings(quick, max_examples=25)
@given(st.lists(texts, min_size=1, max_size=8))
def test_exported_text_reads_back_whole(cells):
    rows = [[text, 1] for text in cells]
    assert column(csv_bytes(Sheet("S", ["Tag", "Wall"], rows)), "tag") == cells
    assert column(xlsx_bytes([Sheet("S", ["Tag", "Wall"], rows)]), "tag") == cells


@settings(quick, max_examples=80)
@given(st.data())
def test_no_table_crashes_any_kind(data):
    kind = data.draw(st.sampled_from([kind for kind in all_kinds().values() if kind.columns]))
    labels = [each.label for each in kind.columns if each.required or data.draw(st.booleans())]
    rows = data.draw(st.lists(st.lists(st.sampled_from(WORDS), min_size=len(labels), max_size=len(labels)), max_size=4))
    result = reading(csv_bytes(Sheet("S", labels, rows)), kind)
    assert result.rows or result.stopped


@quick
@given(st.sampled_from(["merged.xlsx", "european.csv"]), st.integers(0, 10_000), st.binary(max_size=8))
def test_a_damaged_file_is_read_or_refused(name, place, damage):
    data = (SAMPLES / name).read_bytes()
    place %= len(data)
    result = reading(data[:place] + damage + data[place + 4 :], all_kinds()["hazop"])
    assert result.rows or result.stopped
