"""Links that the site adds to the text: to numbered things, sources and the reference."""

import re
import unicodedata
from urllib.parse import unquote

import pairs

# Code, formulas, links, headings and tags are left as they are.
PROTECTED = (
    r"(?m)(`[^`]*`|\$\$[^$]+\$\$|\$[^$]+\$|!?\[[^\]]*\]\([^)]*\)|^#.*$"
    r"|<summary>.*?</summary>|<[^>\n]+>)"
)
SURNAME = r"[A-Z][^\W\d]+(?:[-–][A-Z][^\W\d]+)?"
CITATION = rf"({SURNAME})(?:\s+et\s+al\.|(?:,\s+{SURNAME})?\s+and\s+{SURNAME})?(?:,\s+|\s+\()((?:19|20)\d\d)"
CHAPTER = r"(?:\d+|[A-Z])\b"
NUMBER = r"(?:\d+|[A-Z])\.\d+"  # of a section, an equation, a figure or an exercise
JOINT = r"(?:,|\s+and|\s+to)\s+"
CHAPTERS = rf"\b((?:[Cc]hapters?|[Aa]ppendix)\s+)({CHAPTER}(?:{JOINT}\d+\b)*)"
NUMBERED = (
    rf"(?<!\*)\b((?i:(section|figure|exercise)s?)\s+)({NUMBER}(?:{JOINT}{NUMBER})*)"
)

# How the text marks the place of each numbered thing
DEFINITIONS = {
    "section": rf"(?m)^## ({NUMBER}) ",
    "equation": rf"\\tag\{{({NUMBER})\}}",
    "figure": rf"\*\*Figure ({NUMBER})\.\*\*",
    "exercise": rf"(?m)^\*\*Exercise ({NUMBER}) ",
}


def without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.replace("ø", "o"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def anchor(*words: str) -> str:
    plain = without_accents("-".join(words).lower())
    return re.sub(r"[^a-z0-9-]", "", plain.replace(".", "-").replace(" ", "-"))


def chapter_number(name: str) -> str:
    """The number or letter by which the text refers to a notebook: 1 for 01_theory."""
    prefix = name.partition("_")[0]
    return str(int(prefix)) if prefix.isdigit() else prefix


class Links:
    """Adds links to a piece of Markdown, given the text of the whole book."""

    def __init__(self, book: str):
        self._pages = {chapter_number(name): name for name in pairs.names()}
        self._anchors = {
            anchor(kind, number)
            for kind, pattern in DEFINITIONS.items()
            for number in re.findall(pattern, book)
        }
        bibliography = book.partition("## Bibliography")[2]
        entry = rf"(?m)^- [^(]*?({SURNAME})[^(]*\((\d{{4}})\)"
        self._entries = re.findall(entry, bibliography)  # first authors and years
        listed = (pairs.NOTEBOOKS / "book/names.rst").read_text("utf-8")
        self._api_names = re.findall(r"(?m)^   ([\w.]+)$", listed)

    def _to_chapter(self, text: str, number: str) -> str:
        if number not in self._pages:
            return text
        return f"[{text}]({self._pages[number]}.ipynb)"

    def _to_anchor(self, text: str, kind: str, number: str) -> str:
        target = anchor(kind, number)
        return f"[{text}](#{target})" if target in self._anchors else text

    def _chapters(self, found: re.Match[str]) -> str:
        word, numbers = found.groups()
        if re.fullmatch(CHAPTER, numbers):
            return self._to_chapter(found[0], numbers)
        return word + re.sub(r"\d+", lambda n: self._to_chapter(n[0], n[0]), numbers)

    def _numbered(self, found: re.Match[str]) -> str:
        word, kind, numbers = found.groups()
        if re.fullmatch(NUMBER, numbers):
            return self._to_anchor(found[0], kind, numbers)
        return word + re.sub(
            NUMBER, lambda n: self._to_anchor(n[0], kind, n[0]), numbers
        )

    def _equation(self, found: re.Match[str]) -> str:
        return self._to_anchor(found[0], "equation", found[1])

    def _citation(self, found: re.Match[str]) -> str:
        year = found[2]
        # The match may begin with the first word of a sentence, as in "Later, Hill (1975)".
        for surname in re.findall(SURNAME, found[0]):
            if (surname, year) in self._entries:
                target = anchor("source", surname, year)
                return f"{found[0].removesuffix(year)}[{year}](#{target})"
        return found[0]

    def _api_name(self, code: str) -> str:
        name = code.strip("`").removeprefix("sg.")
        known = name in self._api_names and (code.startswith("`sg.") or "_" in name)
        return f"{{py:obj}}`{code[1:-1]} <segnb.{name}>`" if known else code

    def _in_prose(self, text: str) -> str:
        text = re.sub(rf"\(({NUMBER})\)", self._equation, text)
        text = re.sub(CHAPTERS, self._chapters, text)
        text = re.sub(NUMBERED, self._numbered, text)
        text = re.sub(CITATION, self._citation, text)
        return link_addresses(text)

    def add(self, text: str) -> str:
        head, title, bibliography = text.partition("## Bibliography")
        linked = []
        # The split alternates between prose and protected parts, and begins with prose.
        for index, part in enumerate(re.split(PROTECTED, head)):
            if index % 2 == 0:
                linked.append(self._in_prose(part))
            elif part.startswith("`"):
                linked.append(self._api_name(part))
            else:
                linked.append(for_the_site(part))
        return "".join(linked) + title + link_addresses(label_entries(bibliography))


def for_the_site(link: str) -> str:
    """Adapt a link that was written for JupyterLab. The site has all pages in one folder."""
    found = re.fullmatch(
        r"(\[[^\]]*\])\((?:\.\./|book/|my_work/)?(\w+\.(?:md|ipynb))(#.*)?\)", link
    )
    if not found:
        return link
    text, page, heading = found.groups()
    if section := re.match(rf"#({NUMBER})-", unquote(heading or "")):
        return f"{text}(#{anchor('section', section[1])})"
    return f"{text}({page})"


def label_entries(bibliography: str) -> str:
    """Give each entry an anchor, made from its first author and its year."""
    entry = rf"(?m)^- ([^(]*?({SURNAME})[^(]*\((\d{{4}})\))"
    return re.sub(
        entry, lambda m: f"- [{m[1]}]{{#{anchor('source', m[2], m[3])}}}", bibliography
    )


def link_addresses(text: str) -> str:
    text = re.sub(r"arXiv:(\d{4}\.\d{4,5})", r"[\g<0>](https://arxiv.org/abs/\1)", text)
    return re.sub(r"doi:(10\.\S*\w)", r"[\g<0>](https://doi.org/\1)", text)
