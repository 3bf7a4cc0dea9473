"""The book's real settings, on a book of one page."""

import os
import re
import shutil
import subprocess

import pytest

from tests.book.support import write_notebook
from tools.notebooks import ROOT

pytestmark = pytest.mark.tooling


@pytest.fixture
def build(tmp_path):
    for folder in ("_static", "_templates"):
        shutil.copytree(ROOT / "book" / folder, tmp_path / "book" / folder)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    for name in "_config.yml", "requirements.txt":
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    page = tmp_path / "book" / "index.ipynb"

    def run(code="1", text="", url="", site_url=""):
        if not page.exists():
            write_notebook(page, code, text=f"# Page\n{text}")
        command = ["jupyter-book", "build", ".", "-W", "-n", "--keep-going"]
        settings = os.environ | {"BOOK_REPO_URL": url, "BOOK_SITE_URL": site_url}
        # On Windows, jupyter-book fails if the book is on another drive than the working folder.
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
        html = tmp_path / "_build" / "html" / "book" / "index.html"
        return done.returncode, done.stdout + done.stderr if done.returncode else html.read_text(
            "utf-8"
        )

    return run


@pytest.mark.parametrize(
    "fault, complaint",
    [
        ({"code": "1 / 0"}, "ZeroDivisionError"),
        ({"code": "import warnings; warnings.warn('careful')"}, "stderr was found"),
        ({"text": "[gone](gone.ipynb), and Eq. (7), which nothing shows"}, "gone.ipynb eq-7"),
    ],
)
def test_a_fault_fails_the_build_the_second_time_too(build, fault, complaint):
    for _ in range(2):
        status, log = build(**fault)
        assert status != 0 and all(word in log for word in complaint.split())


def test_one_setting_turns_on_the_repository_links_and_needs_no_new_run(build):
    status, page = build("import time; print('at', time.time_ns())")
    assert status == 0 and "mybinder.org" not in page and "github.com" not in page
    printed = re.search(r"at \d+", page)[0]
    for url, binder, source in (
        ("github.com/owner/name.git", "gh/owner/name", "github.com/owner/name"),
        ("gitlab.com/owner/name", "gl/owner%2Fname", "gitlab.com/owner/name/-"),
        ("gitlab.com/group/sub/name", "gl/group%2Fsub%2Fname", "gitlab.com/group/sub/name/-"),
    ):
        status, page = build(url=f"https://{url}")
        assert status == 0 and printed in page
        assert f'"https://mybinder.org/v2/{binder}/main?urlpath=lab/tree/book/index.ipynb"' in page
        assert f"https://{source}/blob/main/book/index.ipynb" in page
    for wrong in ("owner/name", "https://github.com/owner/name/tree/main"):
        assert "BOOK_REPO_URL must be" in build(url=wrong)[1]


def test_the_sites_address_goes_into_a_shared_link_and_the_page_for_a_wrong_one(build, tmp_path):
    status, page = build(site_url="https://owner.github.io/name/")
    assert status == 0 and '"https://owner.github.io/name/_static/shared-link.png"' in page
    lost = (tmp_path / "_build" / "html" / "404.html").read_text("utf-8")
    assert '"https://owner.github.io/name/book/index.html"' in lost
    assert "BOOK_SITE_URL must be" in build(site_url="owner.github.io")[1]
