"""axe-core, the checker of accessibility. make test-tooling installs it from npm."""

from tools.notebooks import ROOT

_SCRIPT = ROOT / ".venv" / "node_modules" / "axe-core" / "axe.min.js"
# Two rules are off by default: that a name includes the visible label, and a target's least size.
_OPTIONS = {
    "rules": {"label-content-name-mismatch": {"enabled": True}, "target-size": {"enabled": True}},
    "resultTypes": ["violations"],
    "preload": False,
}


def grave_findings(page, within="html"):
    """Those that axe calls serious or critical: the rule, the element, and what is wrong."""
    page.evaluate(_SCRIPT.read_text("utf-8"))
    violations = page.evaluate(
        "([within, options]) => axe.run(within, options).then(found => found.violations)",
        [within, _OPTIONS],
    )
    return [
        f"{violation['id']} at {node['html'][:200]}: {node['failureSummary']}"
        for violation in violations
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
