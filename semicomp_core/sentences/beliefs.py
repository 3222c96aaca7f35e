"""Whose the ranges of ρ and κ are, and which question they answer."""

from collections import Counter
from collections.abc import Sequence

from semicomp_core.analysis.beliefs import Expert, name_key
from semicomp_core.analysis.record import Analysis
from semicomp_core.sentences.explanation import pairs_in_words
from semicomp_core.sentences.names import belief_in_words, rho_range

Names = tuple[str, ...] | None


def covariates_in_words(covariates: Names) -> str:
    if covariates is None:
        return "not recorded"
    return ", ".join(covariates) or "none"


def kappa_range_in_words(span: tuple[float, float] | None) -> str:
    return f"{pairs_in_words(*span)}, {rho_range(*span, 'κ')}" if span else "not given"


def differ(then: Names, now: Names) -> bool:
    return then is not None and now is not None and set(then) != set(now)


def outdated_agreement(then: Names, now: Names) -> str | None:
    if not differ(then, now):
        return None
    return (
        f"ρ was agreed for {_analysis_with(then)}, but this is {_analysis_with(now)}. ρ compares "
        "patients who are alike in the covariates, so it now means something else."
    )


def outdated_ranges(experts: Sequence[Expert], now: Names) -> str | None:
    if not (names := [one.name for one in experts if differ(one.covariates, now)]):
        return None
    return (
        f"{', '.join(names)} answered for other covariates, but this is {_analysis_with(now)}. "
        "ρ now means something else."
    )


def belief_caution(analysis: Analysis) -> str | None:
    """About whichever of the agreement and the ranges gave the prior that is in use."""
    now = analysis.result.trial.covariate_names
    if analysis.agreed:
        return outdated_agreement(analysis.agreed_covariates, now)
    return outdated_ranges(analysis.experts, now)


def belief_source(analysis: Analysis) -> str:
    span = belief_in_words(analysis.rho_prior)
    if analysis.agreed:
        return f"{span}, as agreed{' for other covariates' if belief_caution(analysis) else ''}"
    if analysis.experts:
        return f"{span}, from the experts, with nothing agreed yet"
    return f"{span}, the paper's range, which nobody has chosen for this trial"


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
