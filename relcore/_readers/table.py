"""Finding a table in a file: its delimiter or sheet, its header, and the columns that matter."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from relcore._errors import InputError, shown
from relcore._readers.cells import SPACE, Row, is_workbook, text_rows, workbook_rows
from relcore._readers.numerals import Numerals
from relcore._readers.source import check_count, decode

_HEADER_WITHIN = 50
_HEAD_CHARACTERS = 200_000
_DELIMITERS = ("\t", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[;,\t]*(?=\n)', re.IGNORECASE)
_SPACED = re.compile(r"[^\s,;]+\s+[^\s,;]+\s+(\{.*\}|[01][.,]\d+|[\d.,]+%)")
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|,.*")
_OPPOSITE = re.compile("fail|down|outage|отказ")  # "probability (failure)" has no mere unit

Columns = Sequence[str | int]


def heading(text: str) -> str:
    """A heading without its case, spaces, punctuation and unit: 'Level (MW)' is 'level'."""
    text = text[:200].casefold().replace("ё", "е")
    return re.sub(r"[\W_]", "", text if _OPPOSITE.search(text) else _UNIT.sub("", text))


@dataclass(frozen=True)
class Layout:
    """The headings that each column may have, the usual one first; `needed` must be there."""

    headings: Mapping[str, Sequence[str]]
    needed: int

    def places(self, cells: list[str], columns: Columns) -> list[list[int]] | None:
        """For each column the cells that could head it, if this row is the header."""
        if columns:
            own = [cell.casefold() for cell in cells]
            names: Sequence[Sequence[str]] = [[str(name).strip().casefold()] for name in columns]
        else:
            own, names = [heading(cell) for cell in cells], list(self.headings.values())
        found = [[place for place, cell in enumerate(own) if cell in each] for each in names]
        if not columns:  # the usual heading wins over its synonyms
            found = [
                [place for place in places if own[place] == each[0]] or places
                for places, each in zip(found, names, strict=True)
            ]
        return found if all(found[: len(columns) or self.needed]) else None


@dataclass
class Table:
    """`places` are the columns of the layout. They are `guessed` where there is no header."""

    rows: list[Row]
    places: list[int]
    header: Row | None
    above: list[Row]
    guessed: bool
    delimiter: str = ""
    sheet: str = ""

    def where(self, line: int) -> str:
        return f"sheet {shown(self.sheet)}, row {line}" if self.sheet else f"line {line}"

    def picked(self, row: Row) -> list[str]:
        return [row.cells[place] if place < len(row.cells) else "" for place in self.places]

    def check(self, row: Row) -> None:
        if self.header and len(row.cells) > len(self.header.cells):
            hint = "; a decimal comma needs quotation marks, or another delimiter"
            raise InputError(
                f"there are {len(row.cells)} cells under {len(self.header.cells)} headings"
                + hint * (self.delimiter == ",")
            )
        if self.header and self.picked(row) == self.picked(self.header):
            raise InputError("the header is repeated; remove this row")

    def in_percent(self, place: int) -> bool:
        return self.header is not None and "%" in self.header.cells[place]

    def numerals(self, decimal: str | None, places: Sequence[int]) -> Numerals:
        cells = (row.cells[i] for row in self.rows for i in places if i < len(row.cells))
        return Numerals(decimal, cells, usual="" if self.delimiter == ";" else ".")


def read_table(
    content: bytes | str,
    layout: Layout,
    *,
    encoding: str | None,
    delimiter: str | None,
    sheet: str | int | None,
    columns: Columns | None,
) -> Table:
    names, numbers = _columns(columns, layout)
    if isinstance(content, bytes) and is_workbook(content):
        sheets = workbook_rows(content, None if sheet in (None, "") else str(sheet))
        title = _choose_sheet(sheets, layout, names)
        rows, delimiter = sheets[title], ""
        start = None if numbers else _header(rows, layout, names)
    else:
        title, text = "", decode(content, encoding)
        if hint := _EXCEL_HINT.match(text):
            text, delimiter = text[hint.end() :], delimiter or hint[1]
        check_count(text.strip().count("\n") + 1, "rows")
        delimiter, rows, start = _split(text, _delimiter(delimiter), layout, names, bool(numbers))
    if not rows:
        raise InputError("the file holds no rows")
    if start is None:
        if names:
            raise InputError(f"no row has the headings {shown(list(names), 200)} given as columns")
        left = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        places = numbers or list(range(left, left + len(layout.headings)))
        return Table(rows, places, None, [], not numbers, delimiter, title)
    table = Table(rows[start + 1 :], [], rows[start], rows[:start], False, delimiter, title)
    found = layout.places(rows[start].cells, names) or []
    for role, options in zip(layout.headings, found, strict=False):
        if len(options) > 1:
            both = " and ".join(shown(rows[start].cells[place]) for place in options[:2])
            raise InputError(
                f"{table.where(rows[start].line)}: both {both} could be the {role}; "
                "rename one, or set columns to the headings to use"
            )
        table.places += options
    if not table.rows:
        raise InputError(f"there is no row below the header in {table.where(rows[start].line)}")
    return table


def _columns(columns: Columns | None, layout: Layout) -> tuple[Columns, list[int]]:
    """Headings, or else places."""
    if isinstance(columns, str):
        columns = columns.split(",") if columns else None
    if columns is None or (isinstance(columns, Sequence) and not columns):
        return (), []
    if not (
        isinstance(columns, Sequence)
        and layout.needed <= len(columns) <= len(layout.headings)
        and len({str(each).strip().casefold() for each in columns}) == len(columns)
    ):
        raise InputError(
            f"columns must list different headings or numbers, for {', '.join(layout.headings)}; "
            f"not {shown(columns)}"
        )
    if all(re.fullmatch(r"\s*[1-9][0-9]{0,3}\s*", str(each)) for each in columns):
        return (), [int(each) - 1 for each in columns]
    return columns, []


def _delimiter(given: str | None) -> str | None:
    if not given:
        return None
    given = _DELIMITER_NAMES.get(str(given).lower(), given)
    if not (isinstance(given, str) and len(given) == 1 and given not in '"\n\r\0#'):
        raise InputError(f"delimiter must be one character, tab or space, not {shown(given)}")
    return given


def _header(rows: list[Row], layout: Layout, names: Columns) -> int | None:
    head = enumerate(rows[:_HEADER_WITHIN])
    return next((index for index, row in head if layout.places(row.cells, names)), None)


def _choose_sheet(sheets: dict[str, list[Row]], layout: Layout, names: Columns) -> str:
    filled = [title for title, rows in sheets.items() if rows]
    headed = [title for title in filled if _header(sheets[title], layout, names) is not None]
    if not filled:
        raise InputError("the sheet is empty")
    if len(choices := headed or filled) > 1:
        raise InputError(f"several sheets hold a table; set sheet to one of {shown(choices, 200)}")
    return choices[0]


def _split(
    text: str, given: str | None, layout: Layout, names: Columns, headless: bool
) -> tuple[str, list[Row], int | None]:
    """The delimiter, the rows, and the header's place among them."""
    heads = {
        each: list(islice(text_rows(text[:_HEAD_CHARACTERS], each, strict=False), _HEADER_WITHIN))
        for each in ([given] if given else [*_DELIMITERS, SPACE])
    }
    for delimiter, head in heads.items():
        if not headless and (start := _header(head, layout, names)) is not None:
            # The title is read loosely, since its quotation marks follow no rule.
            body = list(text_rows(text, delimiter, first=head[start].line))
            return delimiter, head[:start] + body, start
    delimiter = given or _commonest(heads)
    return delimiter, list(text_rows(text, delimiter)), None


def _commonest(heads: dict[str, list[Row]]) -> str:
    """The delimiter that splits most rows; spaces only if none splits half of them."""
    split = {each: sum(len(row.cells) > 1 for row in heads[each]) for each in _DELIMITERS}
    best = max(split, key=split.__getitem__)
    lines = [" ".join(row.cells) for row in heads[SPACE]]
    if best == ",":  # are they decimal marks, or within networkx's attributes?
        lines = [line for line in lines if "," in line]
    else:  # are tabs and spaces mixed?
        lines = [line for line in lines if line.count(" ") > 1 and best == "\t"]
    if lines and all(map(_SPACED.fullmatch, lines)):
        return SPACE
    return best if 2 * split[best] >= max(1, len(heads[best])) else SPACE
