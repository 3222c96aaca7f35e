"""What an analysis finds. The pages, the terminal, the JSON and the report only lay it out."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import regardless, starting_time, under
from semicomp_core.analysis.questions import Questions
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result, at_times, own_settings
from semicomp_core.checks.convergence import Diagnostics
from semicomp_core.errors import InputError
from semicomp_core.estimands.beliefs import RhoPrior, kappa_span
from semicomp_core.estimands.grids import Times, check_times
from semicomp_core.plans.declaration import PARTS, SUBGROUPS, parts_of
from semicomp_core.reading.dropout import dropout_doubt, has_dropouts
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.answer import Answer, plain_answer
from semicomp_core.sentences.beliefs import belief_cautions, belief_in_brief, belief_source
from semicomp_core.sentences.conclusion import clear_time, conclusion, effects
from semicomp_core.sentences.counts import Everyone, everyone
from semicomp_core.sentences.dropout import NO_DROPOUTS, dropout_caution, dropout_tipping
from semicomp_core.sentences.estimates import Misfit, hedged, misfit
from semicomp_core.sentences.names import trial_names
from semicomp_core.sentences.plans import declaration_in_words
from semicomp_core.sentences.sensitivity import sensitivity_at, sensitivity_note, what_matters
from semicomp_core.sentences.subgroups import subgroup_note, subgroups_at
from semicomp_core.sentences.timing import unequal_scans
from semicomp_core.sentences.tipping import Span, tipping_sentence
from semicomp_core.trial import time_in_words

_Rows = Callable[[Analysis, Result, float], pd.DataFrame]
_MOST_FORESTS = 6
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
    _tables: dict[tuple[_Rows, float], pd.DataFrame] = field(default_factory=dict, init=False)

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
        if self._declared and not set(self.result.times) <= set(self._declared):
            own = remembered(self.result, _conclusion_at, self._declared, self.span)
            words += f" Over the plan's times alone, {own[0].lower()}{own[1:]}"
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
        if self.time in self._declared:
            return f"{start} That time was declared in the analysis plan."
        return (
            f"{start} That time is not on record as fixed before the results were shown, so read "
            "them as exploratory."
        )

    @property
    def has_rows(self) -> bool:
        """Whether a plan, a variant or a subgroup was asked for."""
        return bool(self.analysis.plan or self.analysis.variants or self.result.trial.subgroups)

    @property
    def times(self) -> list[float]:
        """Those of the forests: the time of the answer, and a plan's others if they are few."""
        declared = self.analysis.plan.times if self.analysis.plan else ()
        return sorted({self.time, *(declared if len(declared) <= _MOST_FORESTS else ())})

    def sensitivity(self, time: float) -> pd.DataFrame:
        return self._table(sensitivity_at, time)

    def subgroups(self, time: float) -> pd.DataFrame:
        return self._table(subgroups_at, time)

    def _table(self, make: _Rows, time: float) -> pd.DataFrame:
        if (make, time) not in self._tables:
            self._tables[make, time] = make(self.analysis, self.result, time)
        return self._tables[make, time]

    def what_matters(self, time: float) -> str:
        is_clear = clear_time(remembered(self.result, effects, *self.span), time) == time
        fixed = self.analysis.time_fixed and time == self.analysis.time
        picked = not (is_clear or fixed or time in self._declared)
        return self.hedged(what_matters(self.result.trial, self.sensitivity(time), picked))

    @property
    def _declared(self) -> tuple[float, ...]:
        """The times of a plan that does not say that it followed the results."""
        plan = self.analysis.plan
        return plan.times if plan and not plan.results_seen else ()

    @property
    def sensitivity_note(self) -> str:
        return sensitivity_note(self.analysis, self.result)

    @property
    def subgroup_note(self) -> str:
        plan = self.analysis.plan
        declared = plan and not plan.results_seen and SUBGROUPS not in self.departs_in
        return subgroup_note(self.result, bool(declared))

    @cached_property
    def departs_in(self) -> list[str]:
        """The parts in which the analysis no longer follows its plan."""
        if (plan := self.analysis.plan) is None:
            return []
        result, variants = self.result, self.analysis.variants
        # A model that was chosen for the trial has the draws that naming it would give.
        ways = [
            parts_of(result.trial, settings, result.assumptions, variants)
            for settings in (result.requested, own_settings(result))
        ]
        return [
            name
            for name, then, *now in zip(PARTS, plan.parts, *ways, strict=True)
            if then not in now
        ]

    @property
    def declaration(self) -> str:
        plan = self.analysis.plan
        return declaration_in_words(self.result.trial, plan, self.departs_in) if plan else ""


def _conclusion_at(result: Result, times: tuple[float, ...], span: Span) -> str:
    return conclusion(at_times(result, np.array(times)), *span)


def sensitivity_table(analysis: Analysis, times: Times | None = None) -> pd.DataFrame:
    """τ in the primary analysis and under each departure from it, and whether the conclusion holds.

    Every analysis has rows for ρ, κ and δ, which need no fit. One from `run_plan` has its variants
    too. τ is under each row's prior on ρ.

    Args:
        analysis: From `run_plan` or `load_analysis`, or made from any result.
        times: When to report. The default is the analysis's time, and those of its plan.

    Returns:
        A row for each time and departure, with the primary analysis first. Columns name, kind
        (primary, rho, kappa, delta, paper or variant), time, assumes, median, lower, upper,
        prob_below_one, supported and reason. Then finding, in words; holds, which is None where
        that cannot be judged; converged; differs, with a variant's keys; and note.

    Example:
        >>> from semicomp_core import fit, load_sample
        >>> result = fit(load_sample("colon"), times=365)
        >>> table = sensitivity_table(Analysis(result=result), 365)
        >>> table.loc[table["kind"] == "rho", "holds"].tolist()
        [True, True]
    """
    return _at_times(Findings.sensitivity, analysis, times)


def subgroup_table(analysis: Analysis, times: Times | None = None) -> pd.DataFrame:
    """τ in each of a plan's subgroups, which are fitted alone, and its ratio to a reference's.

    Args:
        analysis: From `run_plan` or `load_analysis`.
        times: As for `sensitivity_table`.

    Returns:
        A row for each time and subgroup. Columns column and level; patients, events (progressions)
        and deaths, in all and as in patients_control; time, median, lower, upper, prob_below_one,
        supported and reason; the level that is the reference, and ratio, ratio_lower and
        ratio_upper against it; converged and note.
    """
    return _at_times(Findings.subgroups, analysis, times)


def _at_times(
    table: Callable[[Findings, float], pd.DataFrame], analysis: Analysis, times: Times | None
) -> pd.DataFrame:
    if not isinstance(analysis, Analysis):
        raise InputError("Give an Analysis: from run_plan, or Analysis(result=result).")
    findings, plan = Findings(analysis), analysis.plan
    usual = sorted({findings.time, *(plan.times if plan else ())})
    asked = usual if times is None else check_times(times).tolist()
    return pd.concat([table(findings, time) for time in asked], ignore_index=True)
