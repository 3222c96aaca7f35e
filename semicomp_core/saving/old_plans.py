"""The migration of a plan's key `record`, which releases up to 0.3.0 took and wrote."""

import json
from typing import Any, NamedTuple

from jsonschema import Draft202012Validator

from semicomp_core.analysis.record import Record, check_time
from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.plans.options import changes_from
from semicomp_core.plans.plan import Plan
from semicomp_core.plans.variant import Variant
from semicomp_core.saving import manifest


class EarlierRecord(NamedTuple):
    """The plan's record, with its variants, and any time and name that the key gives."""

    record: Record
    time: float | None
    name: str | None


def earlier_record(plan: Plan) -> EarlierRecord:
    """Each of the key's `other_priors` becomes the variant that gives the same fit."""
    try:
        content = json.loads(plan.record)
    except (ValueError, RecursionError):
        raise InputError("The record" + hint("record") + " is not JSON.") from None
    for error in Draft202012Validator(manifest.record_schema()).iter_errors(content):
        fault = f" has a missing or wrong entry at {error.json_path}."
        raise InputError("The record" + hint("record") + fault)
    variants = list(plan.variants)
    for number, other in enumerate(map(manifest.settings_in, content.get("other_priors", ())), 1):
        changes = {"model": other.model} | changes_from(plan.settings, other)
        variants.append(Variant(f"Another prior ({number})", changes))
    time = content.get("time")
    check_time(time)
    planned = time if content.get("time_fixed") else None
    said: dict[str, Any] = manifest.record_in(content) | {
        "variants": variants,
        "planned_time": planned,
    }
    return EarlierRecord(Record(**said), time, content.get("name"))
