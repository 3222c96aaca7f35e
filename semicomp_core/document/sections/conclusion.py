"""The answer in full: τ at its time, and the periods in which an effect is clear."""

from collections.abc import Iterator
from typing import Any

from semicomp_core.analysis.estimates import at_rho, tau_at
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.sensitivity import finding
from semicomp_core.analysis.verdict import Period, clear_periods, verdict_at
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.delta import Delta
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import Section
from semicomp_core.document.sections.model_free import unseen_deaths
from semicomp_core.document.sections.survival import survival_sentence
from semicomp_core.estimands.model_free_tau import model_free_tau
from semicomp_core.reading.dropout import dropout_doubt
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.verdicts import tau_sentence, where_it_lies
from semicomp_core.trial import Trial, arm_name, time_in_words


class ConclusionSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, fit = self.analysis, self.fit
        yield Heading("The answer in full")
        yield Text(hedged(fit, tau_sentence(fit, self.time, analysis.declared_time)))
        yield Text(conclusion(analysis), anchor="conclusion")
        yield Text(survival_sentence(fit, self.time))
        yield Text(self._timing(), "quiet")
        yield Text(fit.model_choice.reason if fit.model_choice else "", anchor="model-choice")
        free = model_free_tau(self.trial, analysis.rhos, self.times)
        yield Text(unseen_deaths(self.trial, free) or "")

    def values(self) -> dict[str, Any]:
        return {"conclusion": conclusion(self.analysis)}

    def _timing(self) -> str:
        """One time's interval means what it says only if the results did not suggest the time."""
        start = f"The intervals at {time_in_words(self.trial, self.time)} are pointwise."
        if self.time == self.analysis.planned_time:
            fixed = "that time was fixed before the results were shown"
            return f"{start} As the analyst declared, {fixed}."
        if self.time == self.analysis.declared_time:
            return (
                f"{start} That time was declared in the analysis plan as the one of main interest."
            )
        return (
            f"{start} That time is not on record as the one of main interest, fixed before the "
            "results were shown. So read them as exploratory, and go by the band."
        )


def conclusion(analysis: Analysis) -> str:
    """With what unequal dropout could do to it."""
    trial, words = analysis.result.trial, conclusion_under(analysis, analysis.rho_prior)
    doubt = dropout_doubt(trial)
    if doubt is None or not analysis.result.assumptions.of(Delta).is_papers:
        return words
    pairs = zip(doubt.shares, trial.arms, strict=True)
    shares = " and ".join(f"{share:.0%} on {arm_name(arm)}" for share, arm in pairs)
    return (
        f"{words} Dropout is {doubt.kind}, which could make or hide a difference: {shares} left "
        f"follow-up for {trial.progression_name} early."
    )


def conclusion_under(analysis: Analysis, prior: RhoPrior) -> str:
    """From which time to which τ's band excludes 1, and the verdict at any declared time."""
    fit, declared = at_rho(analysis.result, prior), analysis.declared_time
    trial, start = fit.trial, f"For {fit.assumptions.words(fit.trial)}"
    if not tau_at(fit, fit.grid)["supported"].any():
        return hedged(fit, f"{start}, the data support τ at no time, so they allow no conclusion.")
    if not fit.diagnostics().converged:
        return hedged(fit, f"{start}, no verdict is given at any time.")
    # A finding may be so brief that it lies between two times of the grid.
    periods = clear_periods(fit, None, []) or clear_periods(fit, None, [analysis.answer_time])
    claims = [
        f"{side} 1 ({finding(trial, side)} than on {arm_name(trial.control)}) "
        + " and ".join(_span(trial, period) for period in periods if period.side == side)
        for side in dict.fromkeys(period.side for period in periods)
    ]
    band = f"{start}, the simultaneous 95% band of τ"
    words = f"{band} lies {'; and '.join(claims)}."
    if not claims:
        words = f"{band} includes 1 at every time that the data support."
    fixed = verdict_at(fit, declared, declared) if declared else None
    if fixed and fixed.supported:
        words += (
            f" At {time_in_words(trial, fixed.time)}, which was fixed beforehand, the 95% interval "
            f"decides, and it {where_it_lies(fixed.side)} ({finding(trial, fixed.side)})."
        )
    if not (claims or (fixed and fixed.side)):
        words += f" The data neither show nor rule out a difference in {trial.progression_name}."
    return hedged(fit, words)


def _span(trial: Trial, period: Period) -> str:
    first, last = (time_in_words(trial, period.times[end]) for end in (0, -1))
    return f"at {first}" if first == last else f"from {first} to {last}"
