"""Edit, run and save a chapter in a real JupyterLab, and see what the book then shows."""

import re
import subprocess
import sys

import nbformat
import pytest
from chapters import ROOT
from playwright.sync_api import expect

NAME = "03_takacs_fiksel"
SLOW = """
import time
_ = sg.replicate(lambda rng: time.sleep(0.3), 10, n_jobs=1)  # long enough for a progress bar
print("waited")
"""
PASTE = """async editor => {
    const canvas = Object.assign(document.createElement('canvas'), {width: 7, height: 7});
    canvas.getContext('2d').fillRect(0, 0, 7, 7);
    const data = new DataTransfer(), blob = await new Promise(done => canvas.toBlob(done));
    data.items.add(new File([blob], 'image.png', {type: 'image/png'}));
    const paste = new ClipboardEvent('paste', {clipboardData: data, bubbles: true});
    editor.dispatchEvent(paste);
}"""


def command(page, name):
    page.evaluate(f"jupyterapp.commands.execute('{name}').then(() => null)")


def type_after(page, words, text):
    cell = page.locator(".jp-CodeCell .cm-content", has_text=words)
    cell.click()
    cell.press("Control+End")
    page.keyboard.insert_text(text)


def run(project, *arguments):
    script = project / "notebooks/book/run.py"
    return subprocess.check_output([sys.executable, script, *arguments], text=True)


@pytest.mark.parametrize("rerun", [False, True], ids=["saved", "run and saved"])
def test_the_book_after_a_session_in_jupyterlab(page, lab, tmp_path, rerun):
    lab(NAME)
    type_after(page, "C_hat = solve_for_C(a_hat)", '\nprint("answer", 6 * 7)\n')
    page.locator(".jp-MarkdownCell p", has_text="The two results differ slightly").dblclick()
    editor = page.locator(".jp-MarkdownCell.jp-mod-active .cm-content")
    editor.press("Control+End")
    editor.evaluate(PASTE)
    editor.filter(has_text="attachment:").wait_for()
    if rerun:
        command(page, "notebook:run-all-cells")
        type_after(page, "C_hat = solve_for_C(a_hat)", 'print("later", 6 * 9)\n')
    command(page, "docmanager:save")
    assert "6 * 7" in (tmp_path / f"notebooks/{NAME}.py").read_text("utf-8")

    run(tmp_path, "book")
    page.goto((tmp_path / f"build/html/{NAME}.html").as_uri())
    outputs = " ".join(page.locator(".cell_output").all_inner_texts())
    assert "answer 42" in outputs and ("later 54" in outputs) == rerun
    captions = re.findall(r"Figure 3\.\d\. ", page.locator("article").inner_text())
    assert len(set(captions)) == page.locator("figure:has(img) figcaption").count() == 5
    assert page.evaluate("[...document.images].some(image => image.naturalWidth == 7)")

    if rerun:
        for _ in range(2):
            run(tmp_path, "refresh", "03")
        cells = nbformat.read(tmp_path / f"notebooks/{NAME}.ipynb", 4).cells
        assert sum(bool(cell.get("attachments")) for cell in cells) == 1
        lab(NAME)  # jupytext still accepts the pair
        assert page.locator(".jp-Dialog").count() == 0


def test_a_chapter_that_was_run_saved_and_reopened_twice_shows_its_figures(page, lab, tmp_path):
    lab(NAME)
    type_after(page, "C_hat = solve_for_C(a_hat)", SLOW)
    command(page, "notebook:run-all-cells")
    figures = page.locator(".jp-OutputArea img")
    before = figures.nth(1).get_attribute("src")
    page.locator(".noUi-handle").press("ArrowLeft")
    expect(figures.nth(1)).not_to_have_attribute("src", before, timeout=30_000)
    moved = figures.nth(1).get_attribute("src")
    for _ in range(2):
        command(page, "docmanager:save")
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")  # as on another day
        lab(NAME)
        expect(figures).to_have_count(5)
        assert figures.nth(1).get_attribute("src") == moved
        shown = " ".join(page.locator(".jp-OutputArea").all_inner_texts())
        assert "waited" in shown and not re.search("Error|Loading|replicates:", shown)
    figures.nth(1).scroll_into_view_if_needed()
    page.screenshot(path=ROOT / "build/screenshots/reopened.png")


def test_opening_folding_and_saving_are_no_edit(page, lab, tmp_path):
    script = tmp_path / f"notebooks/{NAME}.py"
    original = script.read_text("utf-8")
    lab(NAME)
    command(page, "docmanager:save")
    assert script.read_text("utf-8") == original
    for name in ("show-all-cell-code", "expand-all-headings", "hide-all-cell-outputs"):
        command(page, f"notebook:{name}")
    command(page, "docmanager:save")
    assert script.read_text("utf-8") != original

    script.write_text(script.read_text("utf-8").replace("differ slightly", "differ a bit"), "utf-8")
    log = run(tmp_path, "book")
    assert "running" not in log
    assert "differ a bit" in (tmp_path / f"build/html/{NAME}.html").read_text("utf-8")
