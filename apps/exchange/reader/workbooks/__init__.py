"""Workbooks: .xlsx, .xlsb and .ods with calamine, and .xls with xlrd.

calamine is about ten times as fast as openpyxl, but it allocates a sheet's whole rectangle at once, and tells nothing
of errors, formulas or formats. So each format's module first surveys the file as a stream, which checks the limits and
finds those, and calamine sees only a file that has passed.
"""

import io
import zipfile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..cells import Sheet
from ..findings import Limits, Refusal
from . import ods, xls, xlsb, xlsx
from .archive import check_directory
from .survey import DAMAGED, Survey

_SURVEYORS = {"xl/workbook.xml": xlsx.survey, "xl/workbook.bin": xlsb.survey, "content.xml": ods.survey}


def read_workbook(data: bytes, limits: Limits) -> list[Sheet]:
    try:
        sheets = _read_archive(data, limits) if data.startswith(b"PK") else xls.read(data, limits)
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        raise Refusal(DAMAGED) from error
    if not sheets:
        raise Refusal("The workbook has no worksheet.")
    return sheets


def _read_archive(data: bytes, limits: Limits) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        surveyors = [_SURVEYORS[name] for name in map(str.lower, archive.namelist()) if name in _SURVEYORS]
        if len(surveyors) != 1:
            raise Refusal("This is an archive or another kind of document, not an .xlsx, .xlsb or .ods workbook.")
        check_directory(archive, limits)
        surveys = surveyors[0](archive, limits)
    return _load(data, surveys, limits)


def _load(data: bytes, surveys: dict[str, Survey], limits: Limits) -> list[Sheet]:
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or about.name not in surveys:
                continue
            source, survey = book.get_sheet_by_name(about.name), surveys[about.name]
            survey.merges += [(*first, *last) for first, last in source.merged_cell_ranges or []]
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(survey.sheet(about.name, source.to_python(skip_empty_area=False), hidden, limits))
    return sheets
