"""The answer under the belief about ρ that was held blind, where a later one has replaced it."""

from collections.abc import Iterator
from typing import Any

from semicomp_core.analysis.estimates import at_rho, tau_at
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.verdict import verdict_at
from semicomp_core.assumptions.beliefs import POOL
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import LongRows, Section
from semicomp_core.document.sections.beliefs import ranges_at_hand
from semicomp_core.document.sections.conclusion import conclusion_under
from semicomp_core.sentences.beliefs import covariates_in_words, names_differ, timing_in_words
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.verdicts import tau_sentence


class BlindSection(Section):
    """Its τ stands among the cautions of the answer."""

    def blocks(self) -> Iterator[Block]:
        if blind := self.analysis.replaced_blind:
            yield Heading(f"The answer under the blind {_noun(blind.by)}", 3)
            yield Text(conclusion_under(self.analysis, blind.prior), anchor="blind")
            yield ranges_at_hand("blind_ranges", blind.ranges)

    def values(self) -> dict[str, Any]:
        if not (blind := self.analysis.replaced_blind):
            return {}
        verdict = verdict_at(at_rho(self.fit, blind.prior), self.time, self.analysis.declared_time)
        numbers = {name: getattr(verdict, name) for name in ("median", "lower", "upper")}
        own: dict[str, Any] = {"prior": blind.prior.parts, "by": blind.by, "timing": blind.timing}
        own |= {"time": self.time, "side": verdict.side}
        return {"blind": own | (numbers if verdict.supported else dict.fromkeys(numbers))}

    def estimates(self) -> LongRows:
        if blind := self.analysis.replaced_blind:
            fit = at_rho(self.fit, blind.prior)
            about = {"analysis": f"The blind {_noun(blind.by)}", "measure": "tau"}
            row = tau_at(fit, [self.time]).assign(assumes=fit.assumptions.words(self.trial))
            yield "tau_blind", row.assign(**about)


def blind_answer(analysis: Analysis) -> str:
    """Empty while that belief is the one in use."""
    if not (blind := analysis.replaced_blind):
        return ""
    fit, span = at_rho(analysis.result, blind.prior), belief_in_words(blind.prior)
    start = (
        f"The experts' ranges pooled to {span}"
        if blind.by == POOL
        else f"The meeting agreed on {span}"
    )
    sentences = [f"{start} {timing_in_words(blind.timing)}. That was changed afterwards."]
    if names_differ(blind.covariates, fit.trial.covariate_names):
        sentences.append(f"It was for other covariates: {covariates_in_words(blind.covariates)}.")
    answer = tau_sentence(fit, analysis.answer_time, analysis.declared_time)
    return " ".join(
        [*sentences, "This is the answer under the earlier prior.", hedged(fit, answer)]
    )


def _noun(by: str) -> str:
    return "ranges" if by == POOL else "agreement"
