import shutil
import tempfile
from pathlib import Path

import pytest

from tests.platforms.site_reader import with_watch
from tests.site.conftest import browser, site, visit  # noqa: F401


@pytest.fixture(scope="module")
def scratch():
    """Unlike pytest's folders, it is not kept: an environment in it takes 1 GB."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture(scope="module")
def watched_site(site, scratch):  # noqa: F811 (the fixture is imported)
    """A copy of the site, in which each page that we open begins with watch.js."""
    copy = shutil.copytree(site, scratch / "site")
    for file in [*copy.glob("book/*.html"), copy / "search.html"]:
        file.write_text(with_watch(file.read_text("utf-8")), "utf-8")
    return copy
