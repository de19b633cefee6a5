"""Every notebook in a real JupyterLab: run all, move a slider, and its picture changes."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from relcore.report._catalogue import shipped

NAMES = sorted(path.stem for path in shipped().glob("*.ipynb"))
PATIENCE = 120_000
WHOLE_RUN = 900_000
LAB_OPTIONS = [
    "--no-browser",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    *["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
KERNEL_IS_READY = """() => {
  const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
  return kernel?.connectionStatus === "connected" && kernel.status === "idle";
}"""
PIXELS = """(image) => {
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
  canvas.getContext("2d").drawImage(image, 0, 0);
  return canvas.toDataURL();
}"""
RUN_ALL = """async () => {
  await jupyterapp.commands.execute("notebook:run-all-cells");
  const { cells } = jupyterapp.shell.currentWidget.model.toJSON();
  return cells.flatMap((cell) => cell.outputs ?? []).filter((output) => output.ename);
}"""


@pytest.fixture
def run_in_lab(browser, tmp_path):
    """Starts `relcore lab` on a folder of its own, and runs all of a notebook's cells."""
    settings = tmp_path / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Otherwise cells that are out of sight are not in the page.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token = secrets.token_hex()
    folders = {
        f"JUPYTER_{kind.upper()}_DIR": str(tmp_path / kind) for kind in ("config", "runtime")
    }
    server = subprocess.Popen(
        [sys.executable, "-m", "relcore", "lab", tmp_path / "work", "--", *LAB_OPTIONS],
        env={**os.environ, **folders, "JUPYTER_TOKEN": token, "IPYTHONDIR": str(tmp_path)},
    )
    page = browser.new_page()
    page.set_default_timeout(PATIENCE)

    def run(name):
        while not list(tmp_path.glob("runtime/jpserver-*-open.html")):
            assert server.poll() is None
            time.sleep(0.2)
        url = json.loads(next(tmp_path.glob("runtime/jpserver-*.json")).read_text())["url"]
        page.goto(f"{url}lab/tree/{name}.ipynb?token={token}")
        page.wait_for_function(KERNEL_IS_READY)
        page.evaluate(f"() => {{ ({RUN_ALL})().then((errors) => window.errors = errors); }}")
        assert page.wait_for_function("window.errors", timeout=WHOLE_RUN).json_value() == []
        return page

    yield run
    page.close()
    server.terminate()
    server.wait(60)


@pytest.mark.parametrize("name", NAMES)
def test_a_moved_control_changes_the_picture(run_in_lab, name):
    page = run_in_lab(name)
    explorers = page.locator(".widget-vbox:has(> img.widget-image)")
    wanted = (shipped() / f"{name}.ipynb").read_text("utf-8").count("explore(")
    assert wanted
    expect(explorers).to_have_count(wanted, timeout=PATIENCE)
    for explorer in explorers.all():
        picture = explorer.locator("img")
        page.wait_for_function("(image) => image.naturalWidth", arg=picture.element_handle())
        control = explorer.locator(".noUi-handle, .widget-toggle-button").first
        before = picture.evaluate(PIXELS)
        if (position := control.get_attribute("aria-valuenow")) is None:
            control.click()
        else:
            control.press("Home" if float(position) else "End")
        changed = f"([image, before]) => image.complete && ({PIXELS})(image) !== before"
        page.wait_for_function(changed, arg=[picture.element_handle(), before], polling=200)
        assert "Not drawn" not in explorer.inner_text()


def test_a_fast_drag_ends_on_the_right_frame(run_in_lab, write_notebook, tmp_path):
    write_notebook(
        tmp_path / "work" / "drag.ipynb",
        "def draw(size):\n    return new_figure(height=1 + size / 10)[0]",
        'explore(draw, "Drag.", size=Slider("Size", range(41), 0))',
    )
    page = run_in_lab("drag")
    handle = page.locator(".noUi-handle")
    handle.hover()
    page.mouse.down()
    page.mouse.move(page.viewport_size["width"] - 1, handle.bounding_box()["y"], steps=60)
    page.mouse.up()
    expect(page.locator(".widget-readout")).to_have_text("40")
    page.wait_for_function("document.querySelector('img.widget-image').naturalHeight === 550")
    page.wait_for_function(KERNEL_IS_READY)
    assert page.locator("img.widget-image").evaluate("(image) => image.naturalHeight") == 550
