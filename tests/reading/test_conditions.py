"""A condition is split where its column's name ends, and no sign that was typed is lost."""

import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading.conditions import split_condition
from semicomp_core.reading.spelling import find_name

NAMES = ["sex", "Age", "age>60", "AGEGR1", "ER+", "Done!", "Tumour size (mm)"]
SPELLINGS = {"=": "= ==", "!=": "!= <> ≠ ^= ~=", "<": "<", "<=": "<= ≤", ">": ">", ">=": ">= ≥"}


@pytest.mark.parametrize("form", ["age{}61", " AGE {} 61 ", "age{}'61'", '"age" {} "61"'])
def test_each_spelling_of_an_operator(form):
    for operator, spellings in SPELLINGS.items():
        for spelling in spellings.split():
            assert split_condition(form.format(spelling), NAMES) == ("Age", operator, "61")


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("age>60=Y", ("age>60", "=", "Y")),
        ("AGE > 60 != Y", ("age>60", "!=", "Y")),
        ("age>60", ("Age", ">", "60")),
        ("age<-1", ("Age", "<", "-1")),
        ("AGEGR1=>=65", ("AGEGR1", "=", ">=65")),
        ("AGEGR1=<65", ("AGEGR1", "=", "<65")),
        ("AGEGR1!=<65", ("AGEGR1", "!=", "<65")),
        ("er+=1", ("ER+", "=", "1")),
        ("Done!=Y", ("Done!", "=", "Y")),
        ("tumour_size_mm<=20", ("Tumour size (mm)", "<=", "20")),
    ],
)
def test_a_name_or_a_value_may_hold_signs(text, parts):
    assert split_condition(text, NAMES) == parts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("!sex=1", "negation"),
        ("not sex=1", "negation"),
        ("-sex=1", "negation"),
        ("60<=age<70", "one comparison"),
        ("age>=60 & sex=1", "one comparison"),
        ("age> =60", "The operators are"),
        ("sex/=1", 'no column "sex/"'),
        ("sex¬=1", 'no column "sex¬"'),
        ("sex! =1", 'no column "sex!"'),
        ("ER-=1", 'no column "ER-"'),
        ("sex", "A condition is"),
        ("=1", "A condition is"),
        ("sex!=''", "no value"),
    ],
)
def test_what_is_no_comparison_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        split_condition(text, NAMES)


def test_quotes_settle_which_of_two_columns_is_meant():
    names = ["Done", "Done!"]
    with pytest.raises(InputError, match="in quotes"):
        split_condition("Done!=Y", names)
    assert split_condition('"Done"!=Y', names) == ("Done", "!=", "Y")
    assert split_condition('"Done!"=Y', names) == ("Done!", "=", "Y")


@pytest.mark.parametrize(
    ("wanted", "names", "found"),
    [
        ("-age", ["age"], None),
        ("age^2", ["age2"], None),
        ("age<65", ["age>65"], None),
        ("ER- status", ["ER+ status"], None),
        ("day -1", ["day 1"], None),
        ("ER+PR-", ["ER-PR+"], None),
        ("er−", ["ER+", "ER-"], "ER-"),
        ("er", ["ER+", "ER-"], None),
        ("age >= 65", ["Age≥65", "Age<65"], "Age≥65"),
        ("cd4_count", ["CD4+ count"], "CD4+ count"),
        ("follow-up - days", ["Follow up (days)"], "Follow up (days)"),
    ],
)
def test_a_name_is_found_loosely_but_for_its_signs(wanted, names, found):
    assert find_name(wanted, names) == found
