"""Delimited text and workbooks, cut into numbered rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from typing import Any, NamedTuple

from relcore._errors import InputError, shown
from relcore._readers.numerals import Stored
from relcore._readers.source import MOST_BYTES, check_count

SPACE = " "
MOST_COLUMNS = 1_000
_MOST_CELLS = 20_000_000
_MOST_UNPACKED = 3 * MOST_BYTES
_LAST_ROW = 1_048_576
_WORD = re.compile(r'"([^"]*)"(?!\S)|(#.*)|(\{.*|\S+)')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class Row(NamedTuple):
    """The cells from a `line` on, trimmed, up to the last one that is filled."""

    line: int
    cells: list[str]


def _row(line: int, cells: list[str]) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise InputError(f"line {line} has more than the limit of {MOST_COLUMNS:,} columns")
    return Row(line, cells)


def text_rows(text: str, delimiter: str, *, first: int = 1, strict: bool = True) -> Iterator[Row]:
    """The rows from line `first` on, without empty ones and comments."""
    if strict and delimiter != SPACE and '" ' in text:
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|\\Z)', '"', text)
    lines = io.StringIO(text)
    for _ in range(first - 1):
        lines.readline()
    if delimiter == SPACE:
        for line, words in enumerate(lines, first):
            cells = [a.strip() or b.strip() for a, remark, b in _WORD.findall(words) if not remark]
            if (row := _row(line, cells)).cells:
                yield row
        return
    line, done = first, 0

    def uncommented() -> Iterator[str]:
        # Only between rows: inside quotation marks such a line is part of a cell.
        for count, each in enumerate(lines):
            words = each.lstrip(" ")
            is_comment = words.startswith(("# ", "##")) or (
                words.startswith("#") and delimiter not in words
            )
            yield "\n" if is_comment and count == done else each

    reader = csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        for cells in reader:
            if (row := _row(line, [cell.strip() for cell in cells])).cells:
                yield row
            done = reader.line_num
            line = first + done
    except csv.Error as error:
        if strict:
            cause = "a cell is too long, or " * ("limit" in str(error))
            raise InputError(
                f"line {line}: {cause}a quotation mark does not close at the end of its cell"
            ) from None


def is_workbook(content: bytes | str) -> bool:
    return isinstance(content, bytes) and content.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the `wanted` sheet, or of each visible one."""
    from defusedxml import DefusedXmlException

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            return _sheets(data, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        if any(isinstance(each, DefusedXmlException) for each in (error, error.__cause__)):
            raise InputError("the workbook declares XML entities, which are not expanded") from None
        raise InputError(
            f"this is not an .xlsx workbook, or it is damaged ({shown(error, 100)})"
        ) from None


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
            limit = _MOST_UNPACKED // 10**6
            raise InputError(f"the workbook unpacks to more than the limit of {limit} MB")
        pages = (name for name in archive.namelist() if "worksheets/" in name)
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in pages)

    def load(*, values: bool) -> Any:
        return closing(load_workbook(io.BytesIO(data), True, data_only=values, keep_links=False))

    with load(values=True) as book:
        names = [each.title for each in book.worksheets]
        if wanted is None:
            names = [name for name in names if book[name].sheet_state == "visible"]
        else:
            names = [_sheet_named(wanted, names)]
        if not has_formulas:
            return {name: _sheet_rows(book[name], None) for name in names}
        with load(values=False) as formulas:
            return {name: _sheet_rows(book[name], formulas[name]) for name in names}


def _sheet_named(wanted: str, names: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    raise InputError(f"there is no sheet {shown(wanted)}; set sheet to one of {shown(names, 200)}")


def _sheet_rows(sheet: Any, formulas: Any) -> list[Row]:
    """A formula that was never calculated comes as its text, so it is not taken for a blank."""
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some programs write a wrong size
    sources = formulas.iter_rows(values_only=True) if formulas else None
    rows, count = [], 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if (count := count + len(cells)) > _MOST_CELLS or line > _LAST_ROW:
            raise InputError(
                f"a sheet has more than the limit of {_MOST_CELLS:,} cells or {_LAST_ROW:,} rows"
            )
        texts = [_text(cell) for cell in cells]
        for place, source in enumerate(next(sources) if sources else ()):
            if cells[place].value is None and cells[place].data_type == "n" and source:
                texts[place] = source if isinstance(source, str) else "=…"
        if (row := _row(line, texts)).cells:
            rows.append(row)
            check_count(len(rows), "rows")
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    return Stored(repr(value).removesuffix(".0"))
