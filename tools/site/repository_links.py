"""Links from each page to its source and to Binder, if the repository's address is given."""

import os
import re
from typing import Any
from urllib.parse import quote, urlsplit

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

BINDER = "https://mybinder.org"


def add_repository_links(app: Sphinx, config: Config) -> None:
    """With no URL there must be no buttons: the theme would point them at its own project."""
    options = config.html_theme_options
    url = os.environ.get("BOOK_REPO_URL", "").strip().rstrip("/").removesuffix(".git")
    if not url:
        options.update(repository_url="", launch_buttons={})
        return
    if not re.fullmatch(r"https://(github\.com|gitlab\.com(/\w[\w.-]*)*)(/[\w.-]+){2}", url):
        raise ConfigError(f"BOOK_REPO_URL must be like https://github.com/owner/name, got {url}")
    options.update(
        repository_url=url,
        repository_branch="main",
        use_repository_button=True,
        use_source_button=True,
        launch_buttons={
            "binderhub_url": BINDER,
            "notebook_interface": "jupyterlab",
        },
    )


def mend_binder_link(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """The theme takes a GitLab subgroup for an unknown host, and leaves its slashes bare."""
    address = urlsplit(app.config.html_theme_options.get("repository_url", ""))
    if address.hostname != "gitlab.com":
        return
    for group in context["header_buttons"]:
        for button in group["buttons"] if group["label"] == "launch-buttons" else ():
            project, query = quote(address.path[1:], safe=""), urlsplit(button["url"]).query
            button["url"] = f"{BINDER}/v2/gl/{project}/main?{query}"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_repository_links)
    app.connect("html-page-context", mend_binder_link, priority=600)  # After the theme's.
    return {"parallel_read_safe": True}
