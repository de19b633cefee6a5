"""The language of expressions: names, syntax, and any text at all."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relcore import InputError
from relcore.algebra import Algebra, evaluate, read_components

PARTS = {"a": {2: 1}, "b": {3: 1}, "pump-1": {0: 0.5, 7: 0.5}}
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=300)
PIECES = [
    *["a", "b", "pump-1", "min(", "max(", "sum(", "kofn(", "kofn(2,", "f(", "0", "1.5", "1e999"],
    *["1e-9", *"+-*(),)\"'` \n./²٣"],
]


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("a + b * a", 8),
        ("(a + b) * a", 10),
        ("a-b-a", -3),
        ("a - -b", 5),
        ("a * -b + 1e-1", -5.9),
        (" MIN (a,\n b) ", 2),
        ("sum(a, b, .5)", 5.5),
        ("kofn(2, a, b, 7)", 3),
        ("pump-1-pump-1 + a", 2),
        ("4", 4),
    ],
)
def test_grammar(text, level):
    assert evaluate(text, PARTS) == {level: 1}


@pytest.mark.parametrize(
    "name",
    [
        "True",
        True,
        "0",
        0,
        "E",
        "lambda",
        "min",
        "main pump",
        "насос №1",
        "泵",
        "पंप",
        "it's",
        "a/b",
    ],
)
def test_names_need_no_quotes(name):
    assert evaluate(f"min({name} + {name}, 100)", {name: {1: 0.5, 2: 0.5}}) == {2: 0.5, 4: 0.5}


def test_names_that_look_like_something_else():
    assert evaluate("kofn(2, 1, 2, 3) + 2.0", {1: {10: 1}, 2: {20: 1}, 3: {30: 1}}) == {22: 1}
    assert evaluate("e\u0301", {"\u00e9": {1: 1}}) == {1: 1}
    for name in "pump (north)", "A+B":
        with pytest.raises(InputError, match="in quotation marks"):
            evaluate(f"min({name}, 1)", {name: {1: 1}})
    with pytest.raises(InputError, match="written alike"):
        evaluate("1", {1: {1: 1}, "1": {2: 1}})


@SEEDED
@given(st.text(), st.sampled_from("\"'`"))
def test_any_name_can_be_quoted(name, quote):
    quoted = quote + name.replace(quote, 2 * quote) + quote
    assert evaluate(f"max({quoted}, 1)", {name: {5: 1}}) == {5: 1}


@SEEDED
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_result_or_a_refusal(text):
    try:
        result = evaluate(text, PARTS, algebras={"f": Algebra.named("sum", 3)})
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert sum(result.values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (None, "must be text"),
        ("a +", "character 4.*missing"),
        ("min(a, b", "character 4.*never closed"),
        ("a)", r"unexpected '\)'"),
        ("(a, b)", "unexpected ','"),
        ("min()", "missing"),
        ("a b", "operation or a comma"),
        ("a / b", "'/' is no operation"),
        ("a ** b", "missing"),
        ("'a", "quotation mark"),
        ("pump-2", "unknown part 'pump-2'; did you mean 'pump-1'"),
        ("mim(a, b)", "did you mean 'min'"),
        ("kofn(3, a, b)", "k from 1 to its 2"),
        ("kofn(a, a, b)", "whole k"),
        ("1e999", "300 digits"),
        ("9" * 5000, "300 digits"),
        ("print('a')", "unknown function 'print'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, PARTS)


def test_any_depth_of_brackets():
    assert evaluate("(" * 20_000 + "a" + ")" * 20_000, PARTS) == {2: 1}
    assert evaluate("min(b, 1 + " * 3000 + "a" + ")" * 3000, PARTS) == {3: 1}


def test_parts_from_a_file(tmp_path):
    (tmp_path / "parts.csv").write_text("component,level,probability\na,0,0.25\na,0.1,0.75\n")
    assert evaluate("a + 0.2", read_components(tmp_path / "parts.csv")) == {0.2: 0.25, 0.3: 0.75}
