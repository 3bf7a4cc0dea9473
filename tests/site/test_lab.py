"""A chapter in a real JupyterLab, with a live kernel."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

from tools.notebooks import BOOK


@pytest.fixture
def lab(browser, tmp_path):
    shutil.copy(BOOK / "3-ansatz.ipynb", tmp_path)
    token = secrets.token_hex()
    private = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME", "DATA")
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        # These three would make the server itself go out.
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command, environment = [sys.executable, "-m", "jupyterlab", *options], os.environ | private
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment | {"TETHERED_EXPLORE": "live"}
    ) as server:
        try:
            while not list(tmp_path.glob("RUNTIME/jpserver-*.html")):
                assert server.poll() is None
                time.sleep(0.2)
            port = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}", token
        finally:
            server.terminate()


def test_an_explorer_redraws_and_solutions_are_folded(lab, visit):
    root, token = lab
    page = visit(
        root, f"lab/tree/3-ansatz.ipynb?token={token}", viewport={"width": 1300, "height": 6000}
    )
    page.set_default_timeout(120_000)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    picture = page.locator(".jupyter-widgets img")
    before = picture.get_attribute("src")
    page.locator(".noUi-handle").press("ArrowRight")
    page.wait_for_function(
        "old => document.querySelector('.jupyter-widgets img').src !== old", arg=before
    )
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    page.locator(".jp-MarkdownOutput mjx-container").first.wait_for()
    assert page.locator(".jp-MarkdownOutput details:not([open])").count() == 3
    assert page.outside == []
