"""The clicks of the README and the guide lead to the labels and the answers that they name."""

import pytest

from benchmarks.browser import app_command, serving
from docs.figures import make_screenshots
from tests.docs.manual import GUIDE, README, assert_quoted, labels, quotations

pytestmark = pytest.mark.long


@pytest.fixture
def app(visit, store, tmp_path):
    """At the default settings, unlike the other browser tests."""
    with serving(app_command(), tmp_path) as server:
        yield visit(server.address)


def read_along(steps, app):
    seen = []
    for _ in steps(app):
        app.settle()
        seen += app.page.locator("body").inner_text().split()
    return " ".join(seen)


def test_the_readme_gets_its_answer(app):
    assert_quoted(quotations(README)[0], read_along(make_screenshots.readme, app))


def test_the_guide_names_what_is_on_the_screen(app):
    seen = read_along(make_screenshots.guide, app)
    assert_quoted(quotations(GUIDE[1])[0], seen)
    assert [label for one in GUIDE for label in labels(one) if label not in seen] == []
