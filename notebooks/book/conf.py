"""Sphinx settings for the book. Its sources are the pages that run.py has collected."""

import re
import sys
from pathlib import Path

from sphinx.search.en import SearchEnglish

sys.path.insert(0, str(Path(__file__).parent))
import downloads  # noqa: E402
import pairs  # noqa: E402
import taught  # noqa: E402
from links import anchor, without_accents  # noqa: E402

project = "segnb"
html_title = project
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",  # it copies MathJax into the book
]
include_patterns = [
    "names/*.rst",
    *(page.name for page in pairs.other_pages()),
    *(f"{name}.ipynb" for name in pairs.names()),
]
templates_path = [str(Path(__file__).parent / "templates")]
myst_enable_extensions = ["dollarmath", "html_image", "attrs_inline"]
nb_execution_mode = "off"

default_role = "py:obj"
add_module_names = False
toc_object_entries = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
# The reference leaves out these members of any class. Only the package itself uses them.
INTERNAL = [
    "bootstrap",
    "boxes",
    "cautions",
    "cut",
    "draw",
    "drawing",
    "edge",
    "edge_gaps",
    "errors",
    "findings",
    "limits",
    "loops",
    "matrix",
    "notes",
    "other_fits",
    "overlaps",
    "peak",
    "process",
    "remarks",
    "rings",
    "rows",
    "setting",
    "snap_is_automatic",
    "solution",
    "tolerance",
    "twice_smoothed",
    "view",
]
autodoc_default_options = {
    "exclude-members": ", ".join(INTERNAL),
    "undoc-members": True,
}

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["downloads.js", "prose.js", "search.js"]
html_search_scorer = str(Path(__file__).parent / "scorer.js")
html_show_copyright = False
html_copy_source = False
copybutton_selector = "div:not(.output) > div.highlight pre"
copybutton_exclude = ".linenos, .gp, .go"


def plain_bars(app, what, name, item, options, lines: list[str]) -> None:
    """In a docstring, |B| is an area and not a substitution."""
    lines[:] = [re.sub(r"\|", r"\\|", line) for line in lines]


def link_to_the_book(app, what, name, item, options, lines: list[str]) -> None:
    """After the first paragraph of a name's entry, say where the book teaches it."""
    section = taught.section_of(name)
    if section and what in ("class", "exception", "function"):
        position = lines.index("") if "" in lines else len(lines)
        link = f"The book uses this in section :ref:`{anchor('section', section)}`."
        lines[position:position] = ["", link]


def offer_downloads(app, page: str, template, context: dict, doctree) -> None:
    if "body" in context:
        offers = downloads.offers(page)
        context["body"] = context["body"].replace("</h1>", f"</h1>{offers}", 1)


def correct_source_links(app, page: str, template, context: dict, doctree) -> None:
    """A link [docs] must name its entry as the entry's page does.

    Sphinx assumes that all the names from one source file are documented under one module.
    """
    if page.startswith("_modules/"):
        link = r"names/([\w.]+\.(\w+))\.html#[\w.]*?\.\2((?:\.\w+)?)\""
        context["body"] = re.sub(link, r'names/\1.html#\1\3"', context["body"])


class EnglishWithoutAccents(SearchEnglish):
    """The index has each word also without its accents, so that Moller finds Møller."""

    def split(self, text: str) -> list[str]:
        return super().split(f"{text} {without_accents(text)}")


def setup(app) -> None:
    app.add_search_language(EnglishWithoutAccents)
    app.connect("html-page-context", correct_source_links)
    app.connect("html-page-context", offer_downloads)
    app.connect("autodoc-process-docstring", link_to_the_book)
    app.connect("autodoc-process-docstring", plain_bars)
