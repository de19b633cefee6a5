"""The paper's seven steps, from a complete set of triples to the model that blocks it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from relcore._checks import whole
from relcore._errors import InputError
from relcore._summary import Summarised, Summary
from relcore.glmodel._basic import basic, blocked_count
from relcore.glmodel._inputs import cycle_size, processor_sets
from relcore.glmodel._model import Model


@dataclass(frozen=True)
class Steps(Summarised):
    """What each step of the algorithm found; `rebuild` makes it.

    Examples
    --------
    >>> from relcore import glmodel
    >>> steps = glmodel.rebuild(7, [(1, 4, 5), (1, 4, 6)])
    >>> steps.removed, steps.others, steps.model.function(1)
    ({4: 1}, {5: 6, 6: 5}, 'x1 | x7 & x3')
    """

    pivot: int
    """The processor i that is in every triple, and whose edge changes."""
    candidates: tuple[int, ...]
    """Step 1: each number g of removals whose range holds the number of triples."""
    counts: dict[int, int]
    """Steps 2 and 4: in how many triples each other processor occurs, the most frequent first."""
    removed: dict[int, int]
    """Steps 2 and 3: the g processors to remove, with their distances from the pivot."""
    others: dict[int, int]
    """Steps 4 and 5: the other processors that occur and found a place, with their distances."""
    f_vector: tuple[int, ...]
    """Step 6."""
    model: Model
    """Step 7."""
    missing: tuple[tuple[int, ...], ...]
    """The triples asked for that the model does not block."""
    excess: tuple[tuple[int, ...], ...]
    """The triples that the model blocks unasked."""

    @property
    def exact(self) -> bool:
        """Whether the model blocks just the triples asked for."""
        return not (self.missing or self.excess)

    def _summary(self) -> Summary:
        start = self.f_vector.index(self.pivot)
        roles = {self.pivot: "in every triple"} | dict.fromkeys(self.removed, "removed")
        roles |= dict.fromkeys(self.others, "placed by its count")
        rows = [
            (distance, j, self.counts.get(j, None if j == self.pivot else 0), roles.get(j, "free"))
            for distance, j in enumerate(self.f_vector[start:] + self.f_vector[:start])
        ]
        facts = {
            "g": len(self.removed),
            f"f{self.pivot}": self.model.function(self.pivot),
            "triples missing": len(self.missing),
            "in excess": len(self.excess),
        }
        columns = ("distance", "processor", "triples", "role")
        return Summary("The seven steps", facts, columns, rows)


def rebuild(
    n: int, triples: Iterable[Iterable[int]], *, g: int | None = None, amended: bool = False
) -> Steps:
    """Run the paper's algorithm on triples that all share a processor, and check its result.

    Parameters
    ----------
    n : int
        The number of processors.
    triples : collection of collections of int
        The sets of three failures that the system must survive.
    g : int, optional
        The number of variables to remove. Step 1 can leave several values: by default each is
        tried, and the run that comes closest is returned.
    amended : bool
        As printed, the steps suit odd n only. Amended, step 1 uses the true ranges of Statement 4,
        and for even n step 5 has two more rules. It gives the position opposite the shared
        processor to one of the commonest that remain, and its run of distances from n − 1 down is
        one longer, to n − h + δ − 1.

    Examples
    --------
    >>> from relcore import glmodel
    >>> triples = [(1, 3, 6), (1, 4, 6), (1, 5, 6)]
    >>> glmodel.rebuild(6, triples, amended=True).model.blocked() == triples
    True

    References
    ----------
    Romankevich and Kononova (2007), §2, after Corollary 3.
    """
    n = cycle_size(n)
    wanted = processor_sets("triples", triples, n)
    if not wanted or any(len(each) != 3 for each in wanted):
        raise InputError("the algorithm needs one or more triples, each of three processors")
    if not (shared := frozenset.intersection(*wanted)):
        raise InputError("the triples share no processor; synthesize() takes any sets")
    candidates = _candidates(n, len(wanted), amended)
    tried = candidates if g is None else (whole("g", g, 1, (n - 1) // 2),)
    finished = []
    for each in tried:
        if run := _steps(n, wanted, min(shared), candidates, each, amended):
            if run.exact:
                return run
            finished.append(run)
    if not finished:
        why = (
            f"step 3 gives no distinct distances within T for g = {', '.join(map(str, tried))}"
            if tried
            else f"step 1 finds no g for {len(wanted)} triples"
        )
        raise InputError(f"the algorithm stops: {why}; synthesize() takes any sets")
    return min(finished, key=lambda run: (len(run.missing), len(run.excess)))


def _candidates(n: int, count: int, amended: bool) -> tuple[int, ...]:
    h = (n - 1) // 2

    def fits(g: int) -> bool:
        most = blocked_count(n, range(1, g + 1)) if amended else g * h
        return bool(blocked_count(n, range(h - g + 1, h + 1)) <= count <= most)

    return tuple(filter(fits, range(1, h + amended)))


def _steps(
    n: int,
    wanted: list[frozenset[int]],
    pivot: int,
    candidates: tuple[int, ...],
    g: int,
    amended: bool,
) -> Steps | None:
    h, even = (n - 1) // 2, n % 2 == 0
    occurrences = Counter(sorted(j for triple in wanted for j in triple if j != pivot))
    counts = dict(occurrences.most_common())
    frequent, rest = list(counts)[:g], list(counts)[g:]
    removed = {j: h - counts[j] + g + (1 if even else -1) for j in frequent}
    if len(set(removed.values()).intersection(range(1, h + 1))) < g:
        return None
    nearest = min(removed.values())
    places = list(range(n - 1, n - h + nearest - 1, -1))
    if amended and even:
        places = [n // 2, *range(n - 1, h + nearest, -1)]
    others = dict(zip(rest, places, strict=False))
    at = {distance: j for j, distance in {pivot: 0, **removed, **others}.items()}
    # The paper fills the free places at will; the highest first is what its example does.
    spare = sorted(set(range(1, n + 1)).difference(at.values()))
    order = [at[distance] if distance in at else spare.pop() for distance in range(n)]
    first = order.index(1)
    f_vector = (*order[first:], *order[:first])
    model = basic(n, f_vector=f_vector).remove(pivot, removed)
    asked, blocked = {tuple(sorted(each)) for each in wanted}, set(model.blocked())
    missing, excess = tuple(sorted(asked - blocked)), tuple(sorted(blocked - asked))
    return Steps(pivot, candidates, counts, removed, others, f_vector, model, missing, excess)
