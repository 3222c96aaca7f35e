"""Whose the ranges of ρ and κ are, and which question they answer."""

from collections import Counter
from collections.abc import Sequence

from semicomp_core.analysis.record import Record
from semicomp_core.assumptions.beliefs import (
    BLIND,
    HIDDEN,
    MEETING,
    PLAN,
    TIMINGS,
    UNBLINDED,
    Expert,
    RhoPrior,
    name_key,
)
from semicomp_core.assumptions.pairs import pairs_in_words
from semicomp_core.assumptions.registry import PAPER_RANGE
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.number_formats import value_range

Names = tuple[str, ...] | None
_TIMINGS: dict[str | None, str] = {
    BLIND: "before any result was shown",
    HIDDEN: "with the results hidden, but after the host or a guest had seen some",
    UNBLINDED: "after results had been shown",
}
_CHANGED = "The experts' ranges have changed since the prior on ρ was agreed."


def covariates_in_words(covariates: Names) -> str:
    if covariates is None:
        return "not recorded"
    return ", ".join(covariates) or "none"


def kappa_range_in_words(span: tuple[float, float] | None) -> str:
    return f"{pairs_in_words(*span)}, {value_range('κ', *span)}" if span else "not given"


def belief_cautions(record: Record, covariates: Names, arms: Names) -> list[str]:
    """Why the prior or the ranges may not answer the question that is now asked."""
    agreement = record.agreement
    ranges = (*record.experts, *(agreement.ranges if agreement else ()))
    cautions = []
    for what, now, then, words in (
        ("covariates", covariates, record.agreed_covariates, _analysis_with),
        ("arms", arms, agreement.arms if agreement else None, _comparison_of),
    ):
        said = []
        if record.agreed and names_differ(then, now):
            said.append(f"ρ was agreed for {words(then)}")
        if names := dict.fromkeys(
            one.name for one in ranges if names_differ(getattr(one, what), now)
        ):
            said.append(f"{', '.join(names)} answered for other {what}")
        if said:
            cautions.append(
                f"{', and '.join(said)}, but this is {words(now)}. ρ now means something else."
            )
    if _ranges_have_changed(record):
        cautions.append(_CHANGED)
    return cautions


def belief_in_brief(cautions: Sequence[str]) -> list[str]:
    """The first of `belief_cautions`, as a clause of the headline."""
    changed, other = "the experts' ranges have changed", "ρ was given for another analysis"
    return [changed if caution == _CHANGED else other for caution in cautions[:1]]


def names_differ(then: Names, now: Names) -> bool:
    """In any order. False if either is not on record."""
    return then is not None and now is not None and set(then) != set(now)


def _ranges_have_changed(record: Record) -> bool:
    if agreement := record.agreement:
        then, now = (
            {(name_key(one.name), one.lower, one.upper) for one in ranges}
            for ranges in (agreement.ranges, record.experts)
        )
        return agreement.by == MEETING and then != now
    # With no record of the ranges at hand, only a pool shows what they were.
    pooled = record.agreed.parts if record.agreed else ()
    return len(pooled) > 1 and not (
        record.experts and record.agreed == RhoPrior.pool(record.experts)
    )


def belief_source(record: Record) -> str:
    """Who gave the prior that is in use, as far as that is recorded."""
    span, agreement = belief_in_words(record.rho_prior), record.agreement
    if agreement and agreement.by == MEETING:
        return f"The meeting agreed on {span}."
    if agreement and agreement.by == PLAN:
        return f"The analysis plan gives {span} as the prior."
    if agreement:
        return f"The analyst gave {span} as the prior, on the command line."
    if record.agreed:
        return f"The prior on record is {span}. Who chose it is not recorded."
    if record.experts:
        return f"No range was recorded as agreed, so the experts' own are used: {span}."
    if record.rho_prior == PAPER_RANGE:
        return f"The paper's range is used, which nobody has chosen for this trial: {span}."
    return f"No prior was given, so the values that the analyst asked for are spanned: {span}."


def timing_in_words(timing: str | None) -> str:
    """When a range or an agreement was given, in words that can follow "It was given"."""
    return _TIMINGS.get(timing, "at a time that is not on record")


def blindness(record: Record) -> str:
    """Whether the belief in use was settled before results were shown. Empty if nobody gave one."""
    agreement, timings = record.agreement, Counter(one.timing for one in record.experts)
    sentences = []
    if agreement and agreement.timing:
        sentences.append(f"The prior was agreed {timing_in_words(agreement.timing)}.")
    elif record.agreed and (agreement is None or agreement.by == MEETING):
        sentences.append(f"Whether the prior was agreed {_TIMINGS[BLIND]} is not on record.")
    for timing in (own for own in (*TIMINGS, None) if timings[own]):
        names = ", ".join(one.name for one in record.experts if one.timing == timing)
        ranges = f"ranges of {names} were" if timings[timing] > 1 else f"range of {names} was"
        sentences.append(
            f"The {ranges} given {_TIMINGS[timing]}."
            if timing
            else f"Whether the {ranges} given {_TIMINGS[BLIND]} is not on record."
        )
    return " ".join(sentences)


def pool_weights(experts: Sequence[Expert]) -> str:
    """A name is repeated only in an old meeting or a script, where it may stand for two people."""
    counts = Counter(name_key(one.name) for one in experts)
    repeated = dict.fromkeys(one.name for one in experts if counts[name_key(one.name)] > 1)
    if not repeated:
        return "Each expert has equal weight."
    return f"Each range has equal weight, so a name counts more than once: {', '.join(repeated)}."


def _analysis_with(covariates: Names) -> str:
    named = f"the covariates {', '.join(covariates)}" if covariates else "no covariates"
    return f"an analysis with {named}"


def _comparison_of(arms: Names) -> str:
    return f"a comparison of {' with '.join(arms or ())}"
