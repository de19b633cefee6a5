"""Names that look like HTML, mathematics or a formula stay text, from the file to the page."""

import csv

import pytest

NAMES = ["<img src=x onerror=alert(1)>", r"$\frac{a$", "=1+1", "**b** [c](d)", "Гомель", "北京"]


def write(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def network(folder):
    ring = zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)
    return ["-p", "topology", write(folder / "ring.csv", [("source", "target"), *ring])]


def system(folder):
    rows = [(name, *state) for name in NAMES for state in ((0, 0.1), (1, 0.9))]
    parts = write(folder / "parts.csv", [("component", "level", "probability"), *rows])
    structure = " + ".join(f'"{name}"' for name in NAMES)
    return ["-p", "components", parts, "-p", "structure", structure]


@pytest.mark.parametrize("given", [network, system])
def test_names_stay_text(given, tmp_path, relcore_command, open_offline):
    out = tmp_path / "out"
    done = relcore_command("report", given.__name__, "--out", out, *given(tmp_path))
    assert done.returncode == 0, done.stderr

    page = open_offline(out / f"{given.__name__}.html")
    shown = " ".join(page.locator("main table").all_text_contents())
    assert [name for name in NAMES if name not in shown] == []
    assert page.locator("img[src=x], a[href=d], [data-mjx-error]").count() == 0

    cells = {
        cell
        for path in out.rglob("*.csv")
        for row in csv.reader(path.read_text("utf-8-sig").splitlines())
        for cell in row
    }
    assert "'=1+1" in cells
    assert [cell for cell in cells if cell.startswith("=")] == []
