"""A notebook's parameters: read from its parameters cell, and checked before any kernel starts.

A line of that cell is `name = default  # Meaning; rule`. The default gives the type. The rule is
optional, and is `in (0, 1]`, `one of a, b, c` or `a file`; for a list it applies to each item.
"""

import ast
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from relcore._checks import one_of
from relcore._errors import InputError, shown, unknown

_INTERVAL = re.compile(r"in ([(\[])([^,]+),([^,]+)([)\]])")
_RULE = re.compile(rf"(.*); ({_INTERVAL.pattern}|one of .+|a file)")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    meaning: str
    rule: str

    def parse(self, text: str) -> Any:
        """The value that a command line's text stands for."""
        if not isinstance(self.default, list):
            return self._item(text, type(self.default))
        kind = type(self.default[0]) if self.default else str
        items = text.split(",") if kind is str else re.split(r"[,\s]+", text.strip("[]() "))
        values = [self._item(item.strip(), kind) for item in items if item.strip()]
        if self.default and not values:
            raise InputError(f"parameter {self.name} needs at least one value")
        return values

    def _item(self, text: str, kind: type) -> Any:
        if kind is bool:
            return _TRUTHS[one_of(f"value of {self.name}", text.lower(), _TRUTHS)]
        value: Any = text if kind is str else self._number(text, kind)
        if self.rule.startswith("one of "):
            one_of(f"value of {self.name}", str(value), self.rule[len("one of ") :].split(", "))
        elif self.rule == "a file" and text and not Path(text).is_file():
            raise InputError(f"parameter {self.name}: there is no file {shown(text, 200)}")
        elif interval := _INTERVAL.fullmatch(self.rule):
            opens, low, high, closes = interval.groups()
            above = float(low) < value if opens == "(" else float(low) <= value
            below = value < float(high) if closes == ")" else value <= float(high)
            if not (above and below):
                raise InputError(f"parameter {self.name} must lie {self.rule}, not {shown(text)}")
        return value

    def _number(self, text: str, kind: type) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (kind is int and not number.is_integer()):
            wanted = "a whole number" if kind is int else "a finite number"
            raise InputError(f"parameter {self.name} must be {wanted}, not {shown(text)}")
        return int(text) if kind is int and text.isdecimal() else kind(number)


def declared(notebook: NotebookNode) -> dict[str, Parameter]:
    """The parameters that a notebook takes."""
    source = next(
        (cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())),
        "",
    )
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise InputError(f"line {error.lineno} of the parameters cell: {error.msg}") from None
    lines = source.encode().splitlines()  # ast counts columns in bytes
    found = (_parameter(statement, lines) for statement in statements)
    return {parameter.name: parameter for parameter in found}


def _parameter(statement: ast.stmt, lines: list[bytes]) -> Parameter:
    line = lines[(statement.end_lineno or statement.lineno) - 1]
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            try:
                default = ast.literal_eval(value)
            except ValueError:
                default = None
            if isinstance(default, int | float | str | list):
                comment = line[statement.end_col_offset :].decode().strip(" #")
                ruled = _RULE.fullmatch(comment)
                meaning, rule = (ruled[1], ruled[2]) if ruled else (comment, "")
                return Parameter(name, default, meaning, rule)
    raise InputError(
        f"a parameters cell holds only numbers, texts and lists, not {shown(line.decode())}"
    )


def assign(
    notebooks: Mapping[str, NotebookNode],
    given: Sequence[Sequence[str]],
    flags: Mapping[str, Any],
) -> dict[str, dict[str, Any]]:
    """Values for each notebook. A value goes to every notebook that has a parameter of its name.

    A `given` name that no notebook has is refused; such a name among the `flags` is passed over.
    """
    takes = {name: declared(notebook) for name, notebook in notebooks.items()}
    values = {name: {key: flags[key] for key in flags if key in takes[name]} for name in takes}
    for key, text in given:
        takers = [name for name in takes if key in takes[name]]
        if not takers:
            raise unknown("parameter", key, sorted(set().union(*takes.values())))
        for name in takers:
            try:
                values[name][key] = takes[name][key].parse(text)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return values
