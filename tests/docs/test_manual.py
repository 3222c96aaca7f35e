"""The manual's links lead somewhere, and what it quotes of the product is there."""

import ast
import re
from functools import cache

import pytest

from semicomp_core.cli.main import COMMANDS, main
from tests.docs.manual import CHANGELOG, DOCS, GUIDE, PAGES, README, ROOT, blocks, labels, text_of

SOURCES = [
    path
    for name in ("semicomp_core", "pages", "benchmarks")
    for path in (ROOT / name).rglob("*.py")
]
STUDY_TABLES = DOCS / "evidence" / "study_results.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def links(page):
    found = re.findall(r"\[([^\]]*)\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page))
    return [
        (words, (page.parent / path).resolve() if path else page, at) for words, path, at in found
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@cache
def messages():
    """The source's strings, but for docstrings."""
    found = []
    for path in SOURCES:
        nodes = list(ast.walk(ast.parse(text_of(path))))
        alone = {node.value for node in nodes if isinstance(node, ast.Expr)}
        found += [one.value for one in nodes if isinstance(one, ast.Constant) and one not in alone]
    return "\n".join(one for one in found if isinstance(one, str))


@each_page
def test_links_lead_to_their_heading_or_function(page):
    for words, target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), anchor
        if target.suffix == ".py" and words.startswith("`"):
            assert re.search(rf"^(def|class) {words.strip('`')}\b", text_of(target), re.M)


def test_every_page_and_picture_can_be_reached_from_the_readme():
    reached = [README]
    for page in reached:
        if page.suffix == ".md":
            reached += {target for _, target, _ in links(page)} - set(reached)
    assert {*PAGES, *DOCS.rglob("*.png")} - set(reached) == set()


def test_the_pages_that_the_source_cites_exist():
    cited = {name for path in SOURCES for name in re.findall(r"docs/[\w/]+\.md", text_of(path))}
    assert cited
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_a_page_that_uses_a_symbol_links_to_the_glossary():
    glossary = DOCS / "glossary.md"
    using = {page for page in DOCS.rglob("*.md") if re.search("[τρκδ]", text_of(page))}
    linking = {page for page in using if any(one[1] == glossary for one in links(page))}
    # The tables are written by the study, and must stand alone in its folder.
    assert using - linking == {glossary, STUDY_TABLES}


def test_the_manual_stays_short():
    manual = set(PAGES) - {STUDY_TABLES, CHANGELOG}
    words = {page: len(text_of(page).split()) for page in manual}
    assert words[README] <= 650
    assert sum(words.values()) < 26_000


def test_every_flag_in_the_manual_is_a_flag_and_every_flag_is_in_the_manual(capsys):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flag = r"(?<![\w-])--[a-z]+(?:-[a-z]+)*(?![\w-])"
    offered = set(re.findall(rf"^  (?:-h, )?({flag})", capsys.readouterr().out, re.M))
    named = set(re.findall(flag, "".join(map(text_of, PAGES))))
    of_other_programs = {"--extra", "--python", "--nthreads", "--shiva", "--trials", "--against"}
    removed = set(re.findall(rf"`({flag})` is gone", text_of(CHANGELOG)))
    assert named - of_other_programs - removed == offered


def test_the_page_of_warnings_quotes_the_product():
    page = DOCS / "guide" / "warnings.md"
    rows = re.findall(r'^\| (".*?) \|', text_of(page), re.M)
    quoted = {words for row in rows for words in re.findall(r'"(.+?)"', row)}
    assert len(quoted) > len(rows) > 0
    assert [words for words in quoted | labels(page) if words not in messages()] == []


def test_no_command_escapes_the_long_tests():
    """They run the guide's `sh`, and the `python` of every page."""
    kinds = {(page, language) for page in PAGES for language, _ in blocks(page)}
    assert {page for page, language in kinds if language == "sh"} == set(GUIDE)
    assert {page for page, language in kinds if language == "console"} == {README}
    assert "" not in {language for _, language in kinds}
    assert blocks(README)[-1][1] in text_of(ROOT / ".ci" / "run")
