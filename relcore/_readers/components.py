"""A table of parts: a row for each level of each part."""

import math

from relcore._errors import InputError, shown
from relcore._readers.numerals import is_number
from relcore._readers.source import Source, opened, tidy
from relcore._readers.table import Columns, Layout, Table, read_table

_TOLERANCE = 1e-9
_LAYOUT = Layout(
    {
        "component": ("component", "part", "name", "element", "компонент", "элемент"),
        "level": ("level", "capacity", "performance", "state", "уровень", "состояние"),
        "probability": ("probability", "prob", "p", "вероятность"),
    },
    needed=3,
)


def read_components(
    source: Source,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    columns: Columns | None = None,
) -> dict[str, dict[int | float, float]]:
    """{part: {level: probability}} from a CSV or xlsx file, given as a path or an open file.

    The columns are component, level and probability. The options are needed only where the file
    is ambiguous, and then the message names the one to set.
    """
    with opened(source) as file:
        table = read_table(
            file.content,
            _LAYOUT,
            encoding=encoding,
            delimiter=delimiter,
            sheet=sheet,
            columns=columns,
        )
        _check_start(table)
        return _parts(table, decimal)


def _check_start(table: Table) -> None:
    def is_data(cells: list[str]) -> bool:
        return bool(cells[0]) and is_number(cells[1]) and is_number(cells[2])

    if table.guessed:
        for row in table.rows:
            if len(row.cells) > table.places[-1] + 1 or (
                row is table.rows[0] and not is_data(table.picked(row))
            ):
                raise InputError(
                    f"no row has the headings component, level and probability, and "
                    f"{table.where(row.line)} reads {shown(row.cells)}; add that header, or set "
                    "columns to your own three headings, or set delimiter"
                )
    for row in table.above:
        if is_data(table.picked(row)):
            raise InputError(f"{table.where(row.line)}: this row of data is above the header")


def _parts(table: Table, decimal: str | None) -> dict[str, dict[int | float, float]]:
    numerals = table.numerals(decimal, table.places[1:])
    percent = table.in_percent(table.places[2])
    parts: dict[str, dict[int | float, float]] = {}
    lines: dict[str, list[int]] = {}
    for row in table.rows:
        name, written, chance = table.picked(row)
        try:
            table.check(row)
            if not (name := tidy(name)):
                raise InputError("the component's name is missing; repeat it on each of its rows")
            part = parts.setdefault(name, {})
            if (level := numerals.level(written)) in part:
                earlier = table.where(lines[name][list(part).index(level)])
                raise InputError(f"{shown(name)} already has level {level}, from {earlier}")
            part[level] = numerals.probability(chance, percent=percent)
        except InputError as error:
            raise InputError(f"{table.where(row.line)}: {error}") from None
        lines.setdefault(name, []).append(row.line)
    for name, part in parts.items():
        if abs((total := math.fsum(part.values())) - 1) > _TOLERANCE:
            hint = "; fractions such as 1/3 are read exactly" * (abs(total - 1) < 0.011)
            raise InputError(
                f"{table.where(lines[name][0])}: the probabilities of {shown(name)}, which starts "
                f"here, add up to {total:.12g} and not to 1{hint}"
            )
    return parts
