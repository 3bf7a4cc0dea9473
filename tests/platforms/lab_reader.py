"""What a reader does with a chapter in JupyterLab."""

import itertools

from playwright.sync_api import expect

from tests.site.jupyterlab import command

# It notes when each figure comes, and when anything at all changes in an output. It watches the
# notebook's model, since JupyterLab draws only the cells that are in sight.
_WATCH = """() => {
    const start = performance.now(), now = () => (performance.now() - start) / 1000;
    window.seen = { figures: [], changes: [0] };
    for (const cell of jupyterapp.shell.currentWidget.model.cells) {
        cell.outputs?.changed.connect((outputs, { type, newValues }) => {
            seen.changes.push(now());
            if (type === "add" && newValues.some(one => one.data["image/png"]))
                seen.figures.push(now());
        });
    }
}"""
_FAULTS = """() => jupyterapp.shell.currentWidget.model.toJSON().cells.flatMap(cell => {
    if (cell.cell_type !== "code") return [];
    if (!cell.execution_count) return [`not run: ${cell.source}`];
    return cell.outputs.filter(one => one.output_type === "error" || one.name === "stderr");
})"""


def run_all_cells(page):
    """Returns a line that says how long the reader waited."""
    page.evaluate(_WATCH)
    command(page, "notebook:run-all-cells")
    assert page.evaluate(_FAULTS) == []
    seen = page.evaluate("seen")
    silence = max(after - before for before, after in itertools.pairwise(seen["changes"]))
    return (
        f"first figure after {seen['figures'][0]:.1f} s, last after {seen['figures'][-1]:.1f} s, "
        f"and never more than {silence:.1f} s with no new output or progress"
    )


def move_a_slider(page):
    """In the last explorer. Python must answer, with curves for the new number of walkers."""
    page.evaluate("""() => {
        const notebook = jupyterapp.shell.currentWidget.content;
        const isExplorer = cell => JSON.stringify(cell.model.toJSON()).includes("<explorer:");
        return notebook.scrollToItem(notebook.widgets.findLastIndex(isExplorer), "start");
    }""")
    explorer = page.locator(".jp-OutputArea:has(.explorer)").last
    legend = explorer.locator(".explorer-legend:visible").first
    slider = explorer.get_by_role("slider", name="walkers N").first
    is_live = explorer.locator(".live").count()
    before = legend.inner_text()
    slider.press("Home")
    if is_live:  # Only a pair has the exact solution, which Python must send.
        expect(legend).to_contain_text("exact", timeout=60_000)
    expect(legend).not_to_have_text(before, use_inner_text=True, timeout=60_000)
    assert page.outside == []
