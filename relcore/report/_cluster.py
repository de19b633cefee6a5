"""Reaching a Dask cluster."""

from concurrent.futures import Executor
from typing import Any

from relcore._errors import InputError, shown

_PATIENCE_SECONDS = 5


def connect(scheduler: str) -> Executor | None:
    """An executor for the Dask scheduler at this address; None, local threads, for no address."""
    if not scheduler:
        return None
    # pure=False: two equal chunks in different calls must not share one cancellable task.
    return open_client(scheduler).get_executor(pure=False)


def open_client(scheduler: str) -> Any:
    """A Dask client whose scheduler answers and has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install the cluster extra, pip install '.[cluster]'"
        ) from None
    try:
        client = Client(scheduler, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answered at {shown(scheduler)} within {_PATIENCE_SECONDS} s; "
            "start one with `dask scheduler`, or leave the address out"
        ) from error
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
    except TimeoutError as error:
        client.close()
        raise InputError(
            f"the scheduler at {shown(scheduler)} has no worker; start one with `dask worker`"
        ) from error
    return client
