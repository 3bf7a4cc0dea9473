"""What the build needs beyond _config.yml: static explorers, fresh pages, and repository links."""

import os
import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def add_repository_links(app: Sphinx, config: Config) -> None:
    """With no URL there must be no buttons: the theme would point them at its own project."""
    options = config.html_theme_options
    url = os.environ.get("BOOK_REPO_URL", "").strip().rstrip("/").removesuffix(".git")
    if not url:
        options.update(repository_url="", launch_buttons={})
        return
    if not re.fullmatch(r"https://(github|gitlab)\.com/[\w.-]+(/[\w.-]+)+", url):
        raise ConfigError(f"BOOK_REPO_URL must be like https://github.com/owner/name, got {url}")
    options.update(
        repository_url=url,
        repository_branch="main",
        use_repository_button=True,
        use_source_button=True,
        launch_buttons={
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    )


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ.update(TETHERED_EXPLORE="static", TETHERED_PROGRESS="0")  # Kernels inherit these.
    app.connect("config-inited", add_repository_links)
    # Every page is out of date: otherwise a second build would skip a notebook that had failed.
    app.connect("env-get-outdated", lambda app, env, *changes: sorted(env.found_docs))
    return {"parallel_read_safe": True}
