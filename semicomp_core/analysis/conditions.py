"""A subgroup's conditions, or a profile's values, in words."""

import math
from collections.abc import Mapping

from semicomp_core.estimands.subgroups import Condition, Value


def conditions_in_words(where: Mapping[str, Condition]) -> str:
    return " and ".join(f"{name} {_condition(condition)}" for name, condition in where.items())


def value_in_words(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _condition(condition: Condition) -> str:
    if not isinstance(condition, tuple):
        values = condition if isinstance(condition, list) else [condition]
        return "= " + " or ".join(map(value_in_words, values))
    lowest, highest = condition
    if lowest is None and highest is None:
        return "of any value"
    ends = []
    if lowest is not None:
        ends.append(_limit(lowest, -math.inf, "from", "over"))
    if highest is not None:
        included, strict = ("to", "and under") if ends else ("up to", "under")
        ends.append(_limit(highest, math.inf, included, strict))
    return " ".join(ends)


def _limit(limit: float, outwards: float, included: str, strict: str) -> str:
    """Limits are included, so a strict one comes as the number next to a round one."""
    beyond = math.nextafter(limit, outwards)
    if limit != 0 and beyond == float(f"{beyond:.10g}"):
        return f"{strict} {beyond + 0.0:.10g}"
    return f"{included} {limit:.10g}"
