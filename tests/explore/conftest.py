import json
import re

import pytest

from tethered.explore import _figure, _host


@pytest.fixture
def shown(monkeypatch):
    """The outputs that explorers display."""
    bundles = []
    for module in (_figure, _host):
        monkeypatch.setattr(module, "display", lambda bundle, **options: bundles.append(bundle))
    return bundles


@pytest.fixture
def state_of(monkeypatch):
    """Chooses the web page as the host, and reads what an output gives its script."""
    monkeypatch.setenv("TETHERED_EXPLORE", "static")
    return lambda bundle: json.loads(
        re.search(r"model: standIn\((.*)\), el", bundle["text/html"])[1]
    )


@pytest.fixture
def widgets_of(monkeypatch):
    """Chooses the kernel as the host, and finds an output's widgets."""
    from ipywidgets.widgets.widget import _instances

    monkeypatch.setenv("TETHERED_EXPLORE", "live")
    view = "application/vnd.jupyter.widget-view+json"
    return lambda bundle: _instances[bundle[view]["model_id"]].children
