"""What an analysis finds. The pages, the terminal, the JSON and the report only lay it out."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from semicomp_core.analysis.estimates import regardless, starting_time, under
from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.checks.convergence import Diagnostics
from semicomp_core.estimands.beliefs import RhoPrior, kappa_span
from semicomp_core.reading.dropout import dropout_doubt, has_dropouts
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.answer import Answer, plain_answer
from semicomp_core.sentences.beliefs import belief_cautions, belief_in_brief, belief_source
from semicomp_core.sentences.conclusion import clear_time, conclusion, effects
from semicomp_core.sentences.counts import Everyone, everyone
from semicomp_core.sentences.dropout import NO_DROPOUTS, dropout_caution, dropout_tipping
from semicomp_core.sentences.estimates import Misfit, hedged, misfit
from semicomp_core.sentences.names import trial_names
from semicomp_core.sentences.timing import unequal_scans
from semicomp_core.sentences.tipping import Span, tipping_sentence
from semicomp_core.trial import time_in_words

_FAILED = {
    True: "the model fails a check, though a model-free estimate agrees",
    False: "the model fails a check, and a model-free estimate disagrees",
    None: "the model fails a check",
}


@dataclass(frozen=True, eq=False)
class Findings:
    """Each part is worked out when it is first read. Every claim comes with its hedge."""

    analysis: Analysis
    questions: Questions = field(default_factory=Questions)

    @cached_property
    def prior(self) -> RhoPrior:
        """The belief about ρ behind every claim. Failing one on record, the values asked for."""
        analysis, rhos = self.analysis, self.questions.rhos
        on_record = analysis.agreed or analysis.experts
        return analysis.rho_prior if on_record else RhoPrior.uniform(min(rhos), max(rhos))

    @cached_property
    def result(self) -> Result:
        fitted = self.analysis.result
        return under(fitted, replace(fitted.assumptions, rho=self.prior))

    @property
    def span(self) -> Span:
        return self.prior.lower, self.prior.upper

    @property
    def kappas(self) -> Span | None:
        return kappa_span(self.analysis.experts)

    @property
    def time(self) -> float:
        return self.analysis.time or starting_time(self.result)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return self.result.diagnostics(self.questions.rhos)

    def hedged(self, sentence: str) -> str:
        return hedged(self.result, sentence, self.diagnostics)

    def everyone(self, time: float) -> Everyone:
        return remembered(self.result, everyone, time)

    def answer(self, time: float) -> Answer:
        cautions = [_FAILED[found.agrees]] if (found := self._misfit(time)) else []
        if unequal_scans(self.result.trial):
            cautions.append("the arms' scan schedules differ")
        cautions += belief_in_brief(self._belief_cautions)
        converged = self.diagnostics.converged
        return remembered(self.result, plain_answer, self.prior, time, cautions, converged)

    def misfit(self, time: float) -> str:
        """If the fit fails a check, whether τ still agrees with the model-free τ."""
        return found.sentence if (found := self._misfit(time)) else ""

    def _misfit(self, time: float) -> Misfit | None:
        return regardless(self.result, misfit, round(sum(self.span) / 2, 2), time)

    @property
    def conclusion(self) -> str:
        words = self.hedged(remembered(self.result, conclusion, *self.span))
        if dropout_doubt(self.result.trial) is None:
            return words
        time = clear_time(remembered(self.result, effects, *self.span), self.time)
        return f"{words} {dropout_caution(self.result, self.span, time)}".strip()

    def tipping(self, time: float) -> str:
        """A paragraph on ρ and κ, and one on δ."""
        words = regardless(self.result, tipping_sentence, self.span, time, self.kappas)
        dropout = dropout_tipping(self.result, self.span, time)
        return self.hedged("\n\n".join(filter(None, [words, dropout])))

    def dropout_tipping(self, time: float) -> str:
        """That part of `tipping` which need not wait for κ."""
        words = dropout_tipping(self.result, self.span, time)
        return words and self.hedged(words)

    @property
    def cautions(self) -> list[str]:
        idle = self.result.assumptions.doubts_dropout and not has_dropouts(self.result.trial)
        return [*self._belief_cautions, NO_DROPOUTS] if idle else self._belief_cautions

    @property
    def _belief_cautions(self) -> list[str]:
        trial = self.result.trial
        return belief_cautions(self.analysis, trial.covariate_names, trial_names(trial)[:2])

    @property
    def belief(self) -> str:
        return belief_source(self.analysis, self.prior)

    @property
    def timing(self) -> str:
        """A pointwise interval means what it says only if the results did not suggest the time."""
        when = time_in_words(self.result.trial, self.time)
        start = f"The statements at {when} use pointwise intervals."
        if self.analysis.time and self.analysis.time_fixed:
            declared = "that time was fixed before the results were shown"
            return f"{start} As the analyst declared, {declared}."
        return (
            f"{start} That time is not on record as fixed before the results were shown, so read "
            "them as exploratory."
        )
