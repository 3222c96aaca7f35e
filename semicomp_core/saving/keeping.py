"""What people said in a saved analysis outlasts a new fit that is saved in its place."""

from dataclasses import replace

from semicomp_core.analysis.record import Analysis, Record
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.beliefs import MEETING, name_key
from semicomp_core.errors import InputError
from semicomp_core.plans.declaration import PARTS, digest_of_variants
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.messages import listed
from semicomp_core.trial import Trial, patients_digest


def check_nothing_lost(new: Record, earlier: Record) -> None:
    """A range, a prior or notes may be revised, but must not vanish."""
    if lost := _lacking(new, earlier):
        raise InputError(f"It holds {listed(lost)}, which would be lost.")


def check_same_patients(trial: Trial, new: Record, earlier: Analysis) -> None:
    """What was said about some patients is never carried over to others."""
    if not _is_about(earlier, trial) and (lost := _lacking(new, earlier)):
        raise InputError(f"It is about other patients, and holds {listed(lost)}.")


def with_earlier_record(new: Analysis, earlier: Analysis) -> Analysis:
    """The new fits, with all that was said in the earlier file about the same patients.

    What a flag or a plan gave is revised by the new ones. What a meeting gave is not.
    """
    if not _is_about(earlier, new.result.trial):
        return new
    experts = {name_key(one.name): one for one in (*earlier.experts, *new.experts)}
    # Only the dashboard records which arms an expert was asked about.
    experts |= {name_key(one.name): one for one in earlier.experts if one.arms}
    agreed = earlier if _was_agreed(earlier) else new
    notes = dict.fromkeys(filter(None, [earlier.notes, new.notes]))
    timed = earlier if earlier.time_fixed and not new.time_fixed else new
    rows = _added_rows(earlier, new)
    # A row follows its primary analysis, so its fit is outdated by any change to that.
    keys = [row.key for row in rows] if _is_same_fit(earlier.result, new.result) else []
    refits = {key: fit for key, fit in earlier.refits.items() if key in keys}
    return replace(
        new,
        experts=tuple(experts.values()),
        agreed=agreed.agreed,
        agreed_covariates=agreed.agreed_covariates,
        agreement=agreed.agreement,
        blind=earlier.blind,
        notes="\n\n".join(notes),
        title=new.title or earlier.title,
        variants=(*new.variants, *rows),
        refits={**refits, **new.refits},
        time=timed.time,
        planned_time=new.planned_time or earlier.planned_time,
    )


def _lacking(new: Record, earlier: Record) -> list[str]:
    names = {name_key(one.name) for one in new.experts}
    held = {
        "experts' ranges": any(name_key(one.name) not in names for one in earlier.experts),
        "an agreed prior on ρ": _was_agreed(earlier) and new.agreed is None,
        "the prior on ρ that was held blind": earlier.replaced_blind and new.blind is None,
        "notes": earlier.notes and not new.notes,
    }
    return [words for words, is_lacking in held.items() if is_lacking]


def _is_about(analysis: Analysis, trial: Trial) -> bool:
    return patients_digest(analysis.result.trial) == patients_digest(trial)


def _is_same_fit(one: Result, other: Result) -> bool:
    is_same_run = one.requested.spelt_out() == other.requested.spelt_out()
    return is_same_run and one.trial.digest == other.trial.digest


def _was_agreed(record: Record) -> bool:
    """A prior whose source is not on record may be a meeting's."""
    return bool(record.agreed and (record.agreement is None or record.agreement.by == MEETING))


def _added_rows(earlier: Record, new: Record) -> list[Variant]:
    """The rows that were added by hand. They come after a plan's own, which a new run replaces."""
    variants = earlier.variants
    planned = earlier.plan.parts[PARTS.index("variants")] if earlier.plan else None
    counts = [n for n in range(len(variants) + 1) if digest_of_variants(variants[:n]) == planned]
    taken = {one.name.casefold() for one in new.variants}
    return [one for one in variants[max(counts, default=0) :] if one.name.casefold() not in taken]
