"""Claims: a statement of a paper, the checks that ran on it, and the verdict that follows."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from IPython.display import display
from sympy.logic.boolalg import BooleanAtom

from relcore._checks import one_of
from relcore._errors import InputError, shown
from relcore.report._protocol import CLAIM

VERDICTS = {
    "confirmed": "Holds as printed.",
    "corrected": "Fails as printed, and holds in the form evidently meant.",
    "approximate": "Offered as an estimate; its error is measured.",
    "refuted": "False: there is a counterexample, or a gap of five standard errors or more.",
    "reconstructed": "Lost or ambiguous in our copy; the reading taken is stated and checked.",
    "extended": "Our own result, beyond the paper.",
}
EVIDENCE = ("symbolic", "exhaustive", "numeric", "statistical", "cited")
COLOURS = {
    "confirmed": "#00704F",
    "corrected": "#0B62A4",
    "approximate": "#8A5A00",
    "refuted": "#B3261E",
    "reconstructed": "#59636E",
    "extended": "#7B3FA0",
}

_OUTCOMES: list[tuple[dict[str, bool], str]] = [
    ({"holds": True}, "confirmed"),
    ({"holds": False, "amended": True}, "corrected"),
    ({"holds": False, "close": True}, "approximate"),
    ({"holds": False, "counterexample": True}, "refuted"),
    ({"reading": True}, "reconstructed"),
    ({"ours": True}, "extended"),
]


class ClaimError(AssertionError):
    """A claim's checks gave another verdict than the one that the notebook's prose expects."""


def claim(
    name: str,
    where: str,
    paper: str,
    *,
    finding: str,
    evidence: str,
    expect: str,
    holds: Any = None,
    amended: Any = None,
    close: Any = None,
    counterexample: Any = None,
    reading: Any = None,
    ours: Any = None,
    headline: bool = False,
    cover: bool = False,
) -> None:
    """Judge a claim, show its verdict box, and enter it in the ledger.

    `paper` is what the paper says at `where`, and `finding` is what we found, both as plain text.
    Each check is a truth value, or a non-empty collection of them that must all be true:

    | Checks                               | Verdict       |
    |--------------------------------------|---------------|
    | `holds` true                         | confirmed     |
    | `holds` false, `amended` true        | corrected     |
    | `holds` false, `close` true          | approximate   |
    | `holds` false, `counterexample` true | refuted       |
    | `reading` true                       | reconstructed |
    | `ours` true                          | extended      |

    A failed check alone refutes nothing, since our own slip would look the same. Any other
    combination, or a verdict other than `expect`, raises `ClaimError`. A `headline` claim leads
    its report. The index quotes the `cover` claim, or else the first headline.
    """
    if not re.fullmatch(r"[a-z0-9_]+\.[a-z0-9-]+", name):
        raise InputError(f"a claim's name looks like 'gibbs.lemma-1', not {shown(name)}")
    one_of("evidence", evidence, EVIDENCE)
    one_of("verdict", expect, VERDICTS)
    given = {
        "holds": holds,
        "amended": amended,
        "close": close,
        "counterexample": counterexample,
        "reading": reading,
        "ours": ours,
    }
    checks = {key: _truth(name, key, value) for key, value in given.items() if value is not None}
    verdict = next((verdict for needed, verdict in _OUTCOMES if needed == checks), "no verdict")
    if verdict != expect:
        outcomes = ", ".join(f"{key}={value}" for key, value in checks.items()) or "none ran"
        raise ClaimError(f"{name}: expected {expect}, but the checks ({outcomes}) give {verdict}")
    entry = {
        "id": name,
        "where": where,
        "claim": paper,
        "verdict": verdict,
        "evidence": evidence,
        "finding": finding,
        "headline": headline or cover,
        "cover": cover,
    }
    text = f"{verdict}: {paper} ({where}). {finding}"
    display({CLAIM: entry, "text/html": _box(entry), "text/plain": text}, raw=True)


def _truth(name: str, key: str, check: Any) -> bool:
    """Strict on purpose: a number, a formula or an empty list would pass without checking."""
    if isinstance(check, bool | np.bool_ | BooleanAtom):
        return bool(check)
    if isinstance(check, np.ndarray):
        check = check.ravel()
    if isinstance(check, Iterable) and not isinstance(check, str | Mapping):
        if outcomes := [_truth(name, key, each) for each in check]:
            return all(outcomes)
        raise ClaimError(f"{name}: {key} checked no case")
    raise ClaimError(f"{name}: {key} must be true or false, not {shown(check)}")


def _box(entry: Mapping[str, Any]) -> str:
    text = {key: html.escape(str(value)) for key, value in entry.items()}
    colour = COLOURS[entry["verdict"]]
    return (
        f'<div class="claim mathjax_ignore" style="border-left:4px solid {colour};'
        f'background:{colour}10;padding:.55em .9em;margin:.4em 0;line-height:1.45">'
        f'<b style="color:{colour}">{text["verdict"].capitalize()}</b> '
        f"<small>· {text['where']} · {text['evidence']} evidence</small><br>"
        f"<i>{text['claim']}</i><br>{text['finding']}</div>"
    )
