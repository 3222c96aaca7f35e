"""A verdict in words, with its reason wherever a number beside it could suggest another."""

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import finding
from semicomp_core.analysis.verdict import Verdict, verdict_at
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.number_formats import Side, interval, ratio
from semicomp_core.sentences.timing import found_or_not
from semicomp_core.trial import REGARDLESS, Trial, arm_name, rounded_time, time_in_words

MANY_TIMES = "given the many times examined"


def deciding_limits(verdict: Verdict) -> str:
    return "95% interval" if verdict.by == "interval" else "band over all times"


def where_it_lies(side: Side | None, start: str = "lies") -> str:
    """`start` is "lies", or "lie" after "would"."""
    return f"{start} {side} 1" if side else f"include{start[3:]} 1"


def verdict_in_words(trial: Trial, verdict: Verdict) -> str:
    """What follows τ's interval, at a time that the data support."""
    if not verdict.converged:
        return "No verdict is given, since the fit has not converged."
    limits = f"the band over all times ({interval(ratio, *verdict.limits)})"
    if verdict.by == "interval":
        limits = "the interval, which decides at a time that was fixed beforehand,"
    lies = f"{limits} {where_it_lies(verdict.side)}."
    if verdict.side:
        return f"There is clearly {finding(trial, verdict.side)}: {lies}"
    return f"No difference is clear then{f', {MANY_TIMES}' if verdict.needs_reason else ''}: {lies}"


def tau_sentence(fit: Result, time: float, declared: float | None) -> str:
    trial, verdict = fit.trial, verdict_at(fit, time, declared)
    when = time_in_words(trial, time)
    if not verdict.supported:
        return f"The data cannot support τ at {when}. {verdict.reason}."
    return (
        f"Among patients who would be alive at {when} {REGARDLESS}, the risk of "
        f"{trial.progression_name} by then{found_or_not(trial)} on {arm_name(trial.treatment)} "
        f"is an estimated {ratio(verdict.median)} times that on {arm_name(trial.control)} (95% "
        f"interval {interval(ratio, verdict.lower, verdict.upper)}), for "
        f"{fit.assumptions.words(trial)}. {verdict_in_words(trial, verdict)}"
    )


def rule_in_words(analysis: Analysis) -> str:
    """For beside a table of τ, whose intervals are no verdicts."""
    declared, trial = analysis.declared_time, analysis.result.trial
    rule = "the band over all times, which is wider than one time's interval"
    if declared:
        rule = f"the interval at {rounded_time(trial, declared)}, and otherwise by {rule}"
    return f"The verdict is for {belief_in_words(analysis.rho_prior)}, and goes by {rule}."
