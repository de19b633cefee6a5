import io
from pathlib import Path

import openpyxl
import pytest


@pytest.fixture(scope="session")
def files():
    return Path(__file__).parent / "files"


@pytest.fixture(scope="session")
def workbook():
    """Makes an xlsx file in memory from {sheet: rows}; `formats` go by cell on the first sheet."""

    def make(sheets, formats=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for cell, style in (formats or {}).items():
            book.worksheets[0][cell].number_format = style
        file = io.BytesIO()
        book.save(file)
        file.seek(0)
        return file

    return make
