"""Every notebook of the suite, run for real: its ledger, and its page in a browser."""

import json
import re

import nbformat
import pytest

from relcore.report._catalogue import PAPERS, shipped

NAMES = sorted(path.stem for path in shipped().glob("*.ipynb"))
RAW_MATHS = """() => {
  const main = document.querySelector("main").cloneNode(true);
  main.querySelectorAll("mjx-container, pre, code, script").forEach((node) => node.remove());
  return main.textContent.match(/.{0,30}(\\$|\\\\[a-zA-Z([]).{0,30}/g) ?? [];
}"""


@pytest.fixture(
    scope="module",
    params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in NAMES],
)
def report(request, tmp_path_factory, relcore_command):
    """The page of a headless run, which also draws every control at both ends of its range."""
    out = tmp_path_factory.mktemp(request.param)
    done = relcore_command("report", request.param, "--out", out)
    assert done.returncode == 0, done.stderr
    return out / f"{request.param}.html"


@pytest.mark.parametrize("name", NAMES)
def test_notebooks_are_stored_without_outputs(name):
    cells = nbformat.read(shipped() / f"{name}.ipynb", 4).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_the_run_is_clean_and_its_page_is_light(report):
    cells = nbformat.read(report.with_suffix(".ipynb"), 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert report.stat().st_size < 10_000_000
    claims = json.loads((report.parent / "claims.json").read_bytes())
    assert any(claim["headline"] for claim in claims) == (report.stem in PAPERS)


def test_the_page_typesets_all_its_maths_offline(report, open_offline):
    page = open_offline(report)
    assert page.locator(".math").count() == page.locator(".math:has(mjx-container)").count()
    assert page.locator("[data-mjx-error]").count() == 0
    assert page.evaluate(RAW_MATHS) == []


def test_pictures_have_words_and_links_lead_somewhere(report, open_offline):
    page = open_offline(report)
    assert page.evaluate("[...document.images].every((each) => each.alt && each.naturalWidth)")
    for link in page.evaluate("[...document.links].map((each) => each.getAttribute('href'))"):
        if link.startswith("#"):
            assert page.evaluate("(id) => !!document.getElementById(id)", link[1:]), link
        elif not re.match("https?:", link):
            assert (report.parent / link).is_file(), link


def test_each_slider_changes_its_picture(report, open_offline):
    explorers = open_offline(report).locator(".explorer").all()
    assert explorers
    for explorer in explorers:
        for label in explorer.locator("label").all():
            slider, pictures = label.locator("input"), set()
            for position in (
                *range(int(slider.get_attribute("max")) + 1),
                slider.get_attribute("value"),
            ):
                slider.fill(str(position))
                pictures.add(explorer.locator("img").get_attribute("src"))
            assert len(pictures) > 1, label.inner_text()
            assert not any(picture.endswith("undefined") for picture in pictures)


@pytest.mark.parametrize("index", [False, True], ids=["report", "index"])
def test_the_page_fits_a_phone(report, open_offline, index):
    page = open_offline(report.with_stem("index") if index else report)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_manual_lists_the_verdicts_of_this_run(report, root):
    findings = (root / "docs/findings.md").read_text("utf-8")
    listed = re.findall(rf"`({report.stem}\.[\w-]+)` .* \| \*\*(\w+)\*\*", findings)
    claims = json.loads((report.parent / "claims.json").read_bytes())
    assert listed == [(claim["id"], claim["verdict"]) for claim in claims], "run make docs"
