import io
from datetime import date

import openpyxl

from apps.core.spreadsheets import Coloured, Sheet, csv_bytes, download, xlsx_bytes

RISKY = ["=SUM(A1)", "+49 30", "-5 °C or less", "@risk", "{=1+1}", "<r>plain</r>", "http://example.org"]


def test_a_workbook_holds_risky_text_as_text_and_numbers_as_numbers():
    rows = [[text] for text in RISKY] + [[-5], [date(2024, 1, 31)], [Coloured("H", "#ff0000")]]
    cells = openpyxl.load_workbook(io.BytesIO(xlsx_bytes([Sheet("a/b", ["=Name"], rows)])))["a b"]["A"]
    assert [(cell.value, cell.data_type) for cell in cells[:8]] == [(text, "s") for text in ["=Name", *RISKY]]
    assert (cells[8].value, cells[9].is_date, cells[10].fill.fgColor.rgb) == (-5, True, "FFFF0000")


def test_a_csv_file_guards_text_and_leaves_numbers_alone():
    content = csv_bytes(Sheet("S", ["A", "B"], [["=1+1", -5], ["'-x", None]]))
    assert content == "\ufeffA,B\r\n'=1+1,-5\r\n''-x,\r\n".encode()


def test_a_name_cannot_break_out_of_its_header():
    response = download('a"\r\nSet-Cookie: x/../y', "csv", [Sheet("S", ["A"], [])])
    assert response["Content-Disposition"] == 'attachment; filename="a Set-Cookie x .. y.csv"'
