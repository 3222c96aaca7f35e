"""The public API documents its arguments, and its examples are true."""

import doctest
import inspect
import re

import pytest

import semicomp_core
from semicomp_core import Result, figures, report
from tests.support import long_except


def public_callables():
    for package in (semicomp_core, figures, report):
        for name in package.__all__:
            found = getattr(package, name)
            yield found
            if inspect.isclass(found):
                ours = [one for one in found.__mro__ if one.__module__.startswith("semicomp")]
                names = [name for one in ours for name in vars(one)]
                members = [getattr(found, own) for own in names if not own.startswith("_")]
                yield from filter(callable, members)


PUBLIC = {item.__qualname__: item for item in public_callables()}
WITH_EXAMPLES = [name for name, item in PUBLIC.items() if ">>>" in (item.__doc__ or "")]
WITHOUT_A_FIT = [name for name in WITH_EXAMPLES if "fit(" not in PUBLIC[name].__doc__]


def documented(item):
    """The names that start an entry of Args or Attributes."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", inspect.getdoc(item), re.M)
    entries = re.findall(r"^    \**(\w[\w, ]*): \S", "".join(sections), re.M)
    return {name.strip() for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_documented(name):
    item = PUBLIC[name]
    assert item.__doc__
    # Users make neither of these themselves.
    if item is Result or (inspect.isclass(item) and issubclass(item, Exception)):
        return
    assert documented(item) == set(inspect.signature(item).parameters) - {"self"}


def test_the_main_ones_have_an_example():
    assert {"read_trial", "fit", "Estimates.tau", "save_analysis"} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", long_except(WITH_EXAMPLES, *WITHOUT_A_FIT))
def test_the_example_is_true(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = PUBLIC[name]
    names = dict(vars(inspect.getmodule(item)))
    example = doctest.DocTestParser().get_doctest(item.__doc__, names, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0
