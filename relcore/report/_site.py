"""A folder of reports. Its manifest remembers earlier runs, so that a new one only adds."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from filelock import FileLock
from nbformat import NotebookNode

from relcore._errors import InputError
from relcore.report import _pages
from relcore.report._catalogue import reading_order
from relcore.report._files import replace_all, require_writable
from relcore.report._outputs import downloads, records, without_bulk
from relcore.report._protocol import CLAIM, FIGURE

FORMAT = 1

_MANIFEST = "manifest.json"
_SHARED = ("index.html", "claims.json")
_ENTRY = {"title": str, "question": str, "cover": dict | None, "claims": list, "files": list}


def prepare(folder: Path, names: Iterable[str]) -> None:
    """Refuse now what `publish` would have to refuse after the run."""
    require_writable(folder)
    own = [f"{name}.{ending}" for name in names for ending in ("html", "ipynb")]
    _refuse_foreign(folder, _read_manifest(folder), [*_SHARED, *own])


def publish(folder: Path, executed: Mapping[str, NotebookNode]) -> None:
    """Write these notebooks' reports, then the index and the ledger of all in the folder."""
    files: dict[str, bytes] = {}
    fresh = {}
    for name, notebook in executed.items():
        own = downloads(name, notebook)
        own[f"{name}.html"] = _pages.report(name, notebook).encode()
        own[f"{name}.ipynb"] = without_bulk(notebook)
        fresh[name] = _entry(name, notebook, own)
        files |= own
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".lock"):  # two runs may finish together
        earlier = _read_manifest(folder)
        _refuse_foreign(folder, earlier, [*_SHARED, *files])
        entries = dict(sorted((earlier | fresh).items(), key=lambda item: reading_order(item[0])))
        stale = _listed(earlier) - _listed(entries)
        files["index.html"] = _pages.index(entries).encode()
        files["claims.json"] = _json(
            [claim for each in entries.values() for claim in each["claims"]]
        )
        files[_MANIFEST] = _json({"format": FORMAT, "notebooks": entries})
        replace_all(folder, files, stale)


def _entry(name: str, notebook: NotebookNode, files: Iterable[str]) -> dict[str, Any]:
    title, question = _pages.title_and_question(name, notebook)
    figures = sorted(records(notebook, FIGURE), key=lambda figure: not figure["cover"])
    covers = [
        {"path": f"figures/{name}/{each['name']}.svg", "alt": each["alt"]} for each in figures
    ]
    return {
        "title": title,
        "question": question,
        "cover": covers[0] if covers else None,
        "claims": records(notebook, CLAIM),
        "files": sorted(files),
    }


def _listed(entries: Mapping[str, Any]) -> set[str]:
    return {path for entry in entries.values() for path in entry["files"]}


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / _MANIFEST
    if not path.exists():
        return {}
    try:
        manifest = json.loads(path.read_bytes())
        version, entries = manifest["format"], manifest["notebooks"]
        sound = version > FORMAT or (
            all(isinstance(each[key], _ENTRY[key]) for each in entries.values() for key in _ENTRY)
            # Listed files get deleted once stale, so none may lie outside the folder.
            and not any(Path(each).anchor or ".." in Path(each).parts for each in _listed(entries))
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        sound = False
    if not sound:
        raise InputError(f"{path} is damaged or is not relcore's; choose another folder with --out")
    if version > FORMAT:
        raise InputError(f"{path} is from a newer relcore; upgrade, or choose another --out")
    return entries


def _refuse_foreign(folder: Path, entries: Mapping[str, Any], paths: Iterable[str]) -> None:
    ours = _listed(entries) | set(_SHARED if entries else ())
    for path in paths:
        if path not in ours and (folder / path).exists():
            raise InputError(
                f"{folder / path} was not written by a report and would be lost; "
                "move it, or choose another folder with --out"
            )


def _json(value: object) -> bytes:
    return (json.dumps(value, ensure_ascii=False, indent=1) + "\n").encode()
