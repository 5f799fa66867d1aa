"""The book keeps its own rules: of numbering, of links, and of code that can be read."""

import ast
import re
from urllib.parse import unquote

import numpy as np
import pytest
from chapters import IN_ORDER, NAMES, ROOT, code_cells, is_solution, notebook
from links import CITATION, DEFINITIONS, NUMBER, NUMBERED, Links, anchor, chapter_number
from taught import SECTIONS

import segnb as sg

CHAPTERS = [name for name in NAMES if name[0].isdigit()]


def text_of(name):
    return "\n\n".join(c.source for c in notebook(name).cells if c.cell_type == "markdown")


TEXTS = {name: text_of(name) for name in NAMES}
BOOK = "\n\n".join(TEXTS.values())
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "notebooks/book").glob("*.md")}


def is_hidden(cell):
    return bool({"hide-input", "hide-cell"} & set(cell.metadata.get("tags", [])))


def without_formulas(text):
    return re.sub(r"\$\$[^$]+\$\$|\$[^$]+\$|`[^`]*`", "…", text)


def section(number, text=BOOK):
    return re.search(rf"(?ms)^## {re.escape(number)} .*?(?=^## |\Z)", text)[0]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kind", DEFINITIONS)
def test_things_are_numbered_in_order_by_chapter(name, kind):
    numbers = re.findall(DEFINITIONS[kind], TEXTS[name])
    assert numbers == [f"{chapter_number(name)}.{k + 1}" for k in range(len(numbers))]


@pytest.mark.parametrize("name", NAMES)
def test_no_sentence_is_broken_into_a_list(name):
    """Markdown starts a list at a line that begins with "1.", even in the middle of a sentence."""
    assert re.findall(r".*[^\n.:] *\n\d+\.(?: .*)?$", TEXTS[name], re.MULTILINE) == []


def test_every_reference_to_a_number_has_its_target():
    prose = without_formulas("\n".join([BOOK, *PAGES.values()]))
    cited = {("equation", number) for number in re.findall(rf"\(({NUMBER})\)", prose)}
    for _, kind, numbers in re.findall(NUMBERED, prose):
        cited |= {(kind.lower(), number) for number in re.findall(NUMBER, numbers)}
    defined = {(kind, n) for kind in DEFINITIONS for n in re.findall(DEFINITIONS[kind], BOOK)}
    assert len(cited) > 100 and cited - defined == set()


def test_every_link_works_in_jupyterlab():
    """JupyterLab names a heading by its text, with hyphens for spaces."""
    texts = {ROOT / f"notebooks/{name}.ipynb": text for name, text in TEXTS.items()}
    texts |= {path: text for path, text in PAGES.items() if path.name != "index.md"}
    for path in (ROOT / "README.md", ROOT / ".github/CONTRIBUTING.md"):
        texts[path] = path.read_text("utf-8")
    for path, text in texts.items():
        for file, heading in re.findall(r"\]\(([\w./]+)(?:#([^)]*))?\)", text):
            target = (path.parent / file.removeprefix("my_work/")).resolve()  # make lab copies it
            assert target.exists(), file
            if heading:
                headings = re.findall(r"(?m)^#+ (.*)", texts[target])
                assert unquote(heading) in [one.replace(" ", "-") for one in headings]


def test_each_term_of_the_glossary_is_defined_where_it_links():
    entries = re.findall(rf"(?m)^\| \[(.*?)\]\(\w+\.ipynb#({NUMBER})", section("B.1"))
    undefined = [
        term
        for term, number in entries
        if f"**{term}**".lower() not in " ".join(section(number).lower().split())
    ]
    assert len(entries) > 50 and undefined == []


@pytest.mark.parametrize("index", range(len(IN_ORDER)))
def test_a_notebook_links_to_its_neighbours_at_both_ends(index):
    first, *_, last = notebook(IN_ORDER[index]).cells
    for neighbour in {*IN_ORDER[max(index - 1, 0) : index + 2]} - {IN_ORDER[index]}:
        assert f"({neighbour}.ipynb)" in first.source and f"({neighbour}.ipynb)" in last.source


@pytest.mark.parametrize("name", CHAPTERS[1:])
def test_the_solutions_come_last(name):
    cells = notebook(name).cells
    start = [cell.source for cell in cells].index("## Solutions")
    assert not any(is_solution(cell) or "<details>" in cell.source for cell in cells[:start])
    solved = re.findall(rf"Solution to exercise ({NUMBER})", TEXTS[name])
    assert len(solved) >= 3 and solved == re.findall(DEFINITIONS["exercise"], TEXTS[name])


@pytest.mark.parametrize("name", NAMES)
def test_cells_that_teach_are_short_and_figures_have_captions(name):
    cells = notebook(name).cells
    for cell, following in zip(cells, cells[1:], strict=False):
        if cell.cell_type == "code":
            assert is_hidden(cell) == cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert max(map(len, cell.source.splitlines())) <= 88, cell.source
            if any("image/png" in output.get("data", {}) for output in cell.outputs):
                assert following.source.startswith(("**Figure ", "**Figure: ")), cell.source
    sizes = [len(cell.source.splitlines()) for cell in code_cells(name) if not is_hidden(cell)]
    assert max(sizes, default=0) <= 25 and np.median(sizes or 0) <= 12


@pytest.mark.parametrize("name", NAMES)
def test_each_function_that_is_shown_has_a_docstring(name):
    shown = "\n".join(cell.source for cell in code_cells(name) if not is_hidden(cell))
    shown = shown.replace("%matplotlib inline", "")
    functions = [node for node in ast.walk(ast.parse(shown)) if isinstance(node, ast.FunctionDef)]
    assert [node.name for node in functions if not ast.get_docstring(node)] == []


def test_every_citation_is_in_the_bibliography():
    entries = [" ".join(entry.split()) for entry in BOOK.split("## Bibliography")[1].split("\n- ")]
    citation = r"([A-Z][^\W\d]+)(?: et al\.)?(?:,| \() ?((?:19|20)\d\d)\)"
    cited = re.findall(citation, " ".join(BOOK.split()))
    missing = [c for c in cited if not any(all(part in e for part in c) for e in entries)]
    assert len(cited) > 20 and missing == []


def test_each_citation_leads_to_its_own_first_author():
    links = Links(BOOK)
    text = " ".join("".join(t.split("## Bibliography")[0] for t in TEXTS.values()).split())
    cited = [found[0] for found in re.finditer(CITATION, text)]
    assert {"Novotná and Beneš (2017", "Beneš et al. (2017"} <= set(cited)
    for citation in cited:
        first = re.sub(r"^(Later|Instead|Finally|First), ", "", citation).split()[0].rstrip(",")
        assert f"(#{anchor('source', first, citation[-4:])})" in links.add(citation), citation


def test_the_plan_of_lectures_links_to_its_sections():
    rows = re.findall(r"(?m)^\| \d+ \|(.*?)\|(.*?)\|", Links(BOOK).add(section("0.5")))
    assert len(rows) == 13
    assert all("section" not in topic and "(#section-" in text for topic, text in rows)


@pytest.mark.parametrize(
    ("text", "linked"),
    [
        (
            "Chapters 3 and 5",
            "Chapters [3](03_takacs_fiksel.ipynb) and [5](05_length_density.ipynb)",
        ),
        ("Figure 2.6, $chapter 1$", "[Figure 2.6](#figure-2-6), $chapter 1$"),
        ("by (1.7), not (0.5)", "by [(1.7)](#equation-1-7), not (0.5)"),
        ("sections 1.2 to C.1", "sections [1.2](#section-1-2) to [C.1](#section-c-1)"),
        ("[marks](01_theory.ipynb#1.1-Segments)", "[marks](#section-1-1)"),
        ("`sg.fit`", "{py:obj}`sg.fit <segnb.fit>`"),
        ("van den Berg and Maes (1994)", "van den Berg and Maes ([1994](#source-berg-1994))"),
    ],
)
def test_the_site_adds_links(text, linked):
    assert Links(BOOK).add(text) == linked


def test_a_tenth_chapter_is_not_taken_for_the_first(monkeypatch):
    monkeypatch.setattr("pairs.names", lambda: ["01_one", "10_ten"])
    linked = Links("").add("chapter 1, then chapter 10")
    assert linked == "[chapter 1](01_one.ipynb), then [chapter 10](10_ten.ipynb)"


def test_the_reference_lists_all_that_is_public():
    listed = (ROOT / "notebooks/book/names.rst").read_text().split()
    figures = [f"plots.{name}" for name in sg.plots.__all__ if name.islower()]
    taught = [name for names in SECTIONS.values() for name in names]
    assert set(sg.__all__ + figures) <= set(listed) & set(taught)


def test_a_reference_page_links_to_a_section_that_uses_its_name():
    everything = "\n".join(cell.source for name in NAMES for cell in notebook(name).cells)
    for number, names in SECTIONS.items():
        for name in names:
            if name in sg.__all__ or name.startswith("plots."):  # a result is never named
                used = rf"\b{name}\b" if "." in name else rf"\bsg\.{name}\b"
                assert re.search(used, section(number, everything)), (name, number)
