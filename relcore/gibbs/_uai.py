"""The model files of the UAI inference competitions."""

import codecs
import math
import re
from collections.abc import Iterator

import numpy as np

from relcore._errors import InputError, shown
from relcore._readers.source import Source, opened
from relcore.gibbs._field import Field

_MOST_BYTES = 64 << 20
_MOST_LETTERS = 1 << 20
_MOST_AXES = 32
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def _text(data: bytes | str) -> str:
    if len(data) > _MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {_MOST_BYTES >> 20} MB")
    if isinstance(data, str):
        return data
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # All that matters is ASCII, so a code page can only affect comments.
    return data.decode("utf-16" if is_wide else "utf-8-sig", "replace").rstrip("\x1a")


class _Words:
    """A file's words in turn, with the line of the last one for messages."""

    def __init__(self, text: str) -> None:
        self._line = 1
        self.rest = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        for number, line in enumerate(text.splitlines(), 1):
            self._line = number
            yield from line.partition("#")[0].split()

    def error(self, message: str) -> InputError:
        return InputError(f"line {self._line}: {message}")

    def word(self, what: str) -> str:
        if (word := next(self.rest, None)) is None:
            raise self.error(f"the file ends before {what}")
        return word

    def whole(self, what: str, low: int, high: int) -> int:
        word = self.word(what)
        if not (word.isdecimal() and len(word) < 20 and low <= int(word) <= high):
            span = f"{low:,}" if low == high else f"a whole number from {low:,} to {high:,}"
            raise self.error(f"{what} must be {span}, not {shown(word)}")
        return int(word)

    def log_weight(self) -> float:
        """Mantissa and exponent are read apart, so a weight past a float's range is kept."""
        word = self.word("the end of a table")
        if len(word) > 300 or not (match := _NUMBER.fullmatch(word)) or len(match[2] or "") > 12:
            raise self.error(
                f"a weight must be a number, 0 or more, with a decimal point, not {shown(word)}"
            )
        if 1e-300 < (value := float(word)) < 1e300:
            return math.log(value)
        if (mantissa := float(match[1])) == 0:
            return -math.inf
        return math.log(mantissa) + int((match[2] or "e0")[1:]) * math.log(10)


def read_uai(source: Source) -> Field:
    """The field in a MARKOV or BAYES file. Nodes and letters are numbered from 0."""
    with opened(source) as file:
        return _field(_Words(_text(file.content)))


def _field(words: _Words) -> Field:
    if (kind := words.word("the word MARKOV")).upper() not in ("MARKOV", "BAYES"):
        raise words.error(f"a UAI file starts with MARKOV or BAYES, not {shown(kind)}")
    count = words.whole("the number of variables", 1, _MOST_BYTES)
    sizes = [words.whole("a variable's size", 1, _MOST_LETTERS) for _ in range(count)]
    if sum(sizes) > _MOST_BYTES:
        raise words.error(f"the variables have more than {_MOST_BYTES:,} values in all")
    scopes = []
    for _ in range(words.whole("the number of factors", 0, _MOST_BYTES)):
        length = words.whole("a factor's number of variables", 0, min(count, _MOST_AXES))
        scopes.append([words.whole("a variable", 0, count - 1) for _ in range(length)])
        if len(set(scopes[-1])) < length:
            raise words.error("a factor names a variable twice")
    factors = []
    for scope in scopes:
        shape = [sizes[variable] for variable in scope]
        entries = words.whole("a table's size", math.prod(shape), math.prod(shape))
        factors.append((scope, np.reshape([words.log_weight() for _ in range(entries)], shape)))
    if (extra := next(words.rest, None)) is not None:
        raise words.error(f"{shown(extra)} comes after the last table")
    return Field(dict(enumerate(map(range, sizes))), factors, log=True)
