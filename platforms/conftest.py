import tempfile
from pathlib import Path

import pytest

from tests.site.conftest import browser, visit  # noqa: F401


@pytest.fixture(scope="module")
def scratch():
    """For a module's environments. Unlike pytest's folders, it is not kept: each takes 1 GB."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
