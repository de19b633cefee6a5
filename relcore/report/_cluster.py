"""Reaching a Dask cluster."""

import asyncio
from concurrent.futures import Executor, ThreadPoolExecutor
from importlib.util import find_spec
from typing import Any

from relcore._errors import InputError, shown

_PATIENCE_SECONDS = 5


def connect(scheduler: str) -> Executor | None:
    """An executor for the Dask scheduler at this address; None, local threads, for no address."""
    if not scheduler:
        return None
    require_cluster(scheduler)
    from distributed import Client

    # pure=False: two equal chunks in different calls must not share one cancellable task.
    return Client(scheduler, set_as_default=False).get_executor(pure=False)


def require_cluster(scheduler: str) -> None:
    """Refuse an address unless a scheduler answers there, and has a worker.

    A Dask client cannot do this: it waits for ever on a port that is open but silent.
    """
    if find_spec("distributed") is None:
        raise InputError("a scheduler needs Dask, which relcore's cluster extra installs")
    try:
        with ThreadPoolExecutor(1) as aside:  # a notebook's own thread already has an event loop
            workers = aside.submit(asyncio.run, _workers(scheduler)).result()
    except Exception as error:  # a stranger's port can answer with anything
        raise InputError(
            f"no Dask scheduler answered at {shown(scheduler)} within {_PATIENCE_SECONDS} s; "
            "start one with `dask scheduler`, or leave the address out"
        ) from error
    if not workers:
        raise InputError(
            f"the scheduler at {shown(scheduler)} has no worker; start one with `dask worker`"
        )


async def _workers(scheduler: str) -> Any:
    from distributed.core import rpc

    async with asyncio.timeout(_PATIENCE_SECONDS), rpc(scheduler) as remote:
        return (await remote.identity())["workers"]
