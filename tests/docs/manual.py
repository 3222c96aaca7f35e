"""The manual's pages, and the parts of them that the tests look at."""

import re

from semicomp_core.runtime.files import resource_root

ROOT = resource_root()
README, DOCS = ROOT / "README.md", ROOT / "docs"
CHANGELOG = ROOT / "CHANGELOG.md"
PAGES = [README, CHANGELOG, *sorted(DOCS.rglob("*.md")), *ROOT.glob("[st]*/**/README.md")]
# In the order in which they are read, since each uses the files of those before.
GUIDE = [
    DOCS / "guide" / f"{name}.md"
    for name in ("your_file", "answer", "sensitivity", "meeting", "plan_and_report")
]


def text_of(page):
    return page.read_text("utf-8")


def blocks(page):
    """Each fenced block's language and content."""
    return re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.M | re.S)


def quotations(page):
    found = re.findall(r"(?:^> .*\n)+", text_of(page), re.M)
    return [" ".join(one.replace("> ", "").split()) for one in found]


def labels(page):
    """The guide keeps bold for the dashboard's labels."""
    return {" ".join(one.split()) for one in re.findall(r"\*\*(.+?)\*\*", text_of(page), re.S)}


def assert_quoted(quotation, shown):
    """The words must be there exactly, and each count in 100 to within 2.

    Its posterior deviation is under 5, so the Monte Carlo error of a converged fit is under 0.25.
    Two runs then differ by under 1.5, at four standard errors, and by at most 2 once rounded.
    """
    said = re.search(re.sub(r"\d+", r"(\\d+)", re.escape(quotation.rstrip("."))), shown)
    assert said, shown
    printed = re.findall(r"\d+", quotation)
    assert max(abs(int(a) - int(b)) for a, b in zip(printed, said.groups(), strict=True)) <= 2
