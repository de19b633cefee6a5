"""OxiDD managers that fit under a limit on address space, such as `ulimit -v`.

A manager starts two threads, which outlive it for a moment, so a loop that made one for each job
would pile them up. The smaller managers are therefore kept and lent out again.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from oxidd.bdd import BDDManager

KEPT_SIZES = (2**14, 2**20)
# OxiDD's own choice is 1 GiB. It recurses once for each variable, and we have 1,000 at most.
_STACK_VARIABLE, _STACK_BYTES = "OXIDD_STACK_SIZE", 16 * 2**20

# By process as well, since a forked child has the managers but not their threads.
_idle: defaultdict[tuple[int, int], list[BDDManager]] = defaultdict(list)
_starting: defaultdict[int, threading.Lock] = defaultdict(threading.Lock)


@contextmanager
def borrowed(capacity: int) -> Iterator[BDDManager]:
    """A manager with room for this many nodes, which no one else uses meanwhile."""
    idle = _idle[os.getpid(), capacity]
    try:
        manager = idle.pop()
    except IndexError:
        manager = _started(capacity)
    if manager.approx_num_inner_nodes() > capacity // 4:
        manager.gc()
    try:
        yield manager
    finally:
        if capacity in KEPT_SIZES:
            idle.append(manager)


def _started(capacity: int) -> BDDManager:
    """The stack's size is read from the environment, which is left as the user had it."""
    with _starting[os.getpid()]:
        is_ours = _STACK_VARIABLE not in os.environ
        os.environ.setdefault(_STACK_VARIABLE, str(_STACK_BYTES))
        try:
            # An operation that outgrows the cache repeats its work, and can take minutes.
            return BDDManager(capacity, capacity // 2 if capacity in KEPT_SIZES else capacity, 1)
        finally:
            if is_ours:
                del os.environ[_STACK_VARIABLE]
