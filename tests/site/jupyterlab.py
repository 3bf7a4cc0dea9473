"""A real JupyterLab on loopback, and ways to drive its page."""

import json
import secrets
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
_OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--Application.log_level=ERROR",
    "--ip=127.0.0.1",
    "--LabApp.expose_app_in_browser=True",
    # These three would make the server itself go out.
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


class Lab(NamedTuple):
    address: str
    token: str
    folder: Path
    process: subprocess.Popen


@contextmanager
def serving(command, folder, private, env, **options):
    """Start JupyterLab by ``command`` in ``folder``. It keeps its own files in ``private``."""
    token = secrets.token_hex()
    env = env | {
        f"JUPYTER_{kind}_DIR": str(private / kind) for kind in ("CONFIG", "RUNTIME", "DATA")
    }
    command = [*command, *_OPTIONS, f"--IdentityProvider.token={token}"]
    with subprocess.Popen(command, cwd=folder, env=env, **options) as server:
        try:
            while not list(private.glob("RUNTIME/jpserver-*.html")):
                assert server.poll() is None
                time.sleep(0.2)
            port = json.loads(next(private.glob("RUNTIME/jpserver-*.json")).read_bytes())["port"]
            yield Lab(f"http://127.0.0.1:{port}", token, folder, server)
        finally:
            server.terminate()


def open_notebook(visit, lab, path, height=3600):
    """In a workspace of its own, and once its kernel is ready."""
    address = f"lab/workspaces/{secrets.token_hex(4)}/tree/{path}?token={lab.token}"
    page = visit(lab.address, address, viewport={"width": 1300, "height": height})
    page.set_default_timeout(120_000)
    wait_until_idle(page)
    return page


def wait_until_idle(page):
    page.wait_for_function(f"{KERNEL}?.status === 'idle'")


def command(page, name, wait=True):
    page.evaluate(
        f"{'' if wait else 'void '}jupyterapp.commands.execute('{name}').then(() => null)"
    )


def python(page, code):
    """Whether it ran without an error."""
    request = (
        f"code => {KERNEL}.requestExecute({{ code }}).done.then(reply => reply.content.status)"
    )
    return page.evaluate(request, code) == "ok"
