"""Replacing a set of files so that a failure or an interrupt leaves the old set whole."""

import os
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from relcore._errors import InputError


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, before any work is spent on filling it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"cannot write to {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {folder}: permission denied")


def replace_all(folder: Path, files: Mapping[str, bytes], remove: Iterable[str] = ()) -> None:
    """Write everything aside first; only renames and removals touch the old files."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".staging-", dir=folder) as staging:
        staged = {path: Path(staging, str(index)) for index, path in enumerate(files)}
        for path, content in files.items():
            staged[path].write_bytes(content)
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with _uninterrupted():
            for path, source in staged.items():
                source.replace(folder / path)
            for path in remove:
                (folder / path).unlink(missing_ok=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore requests to stop for the instant that it takes to finish."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
