"""How far ρ, κ and δ must go before the verdict at one time changes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import finding
from semicomp_core.analysis.tipping import first_change, tipping_points
from semicomp_core.analysis.verdict import judge
from semicomp_core.assumptions.beliefs import experts_span
from semicomp_core.assumptions.protocol import Assumption
from semicomp_core.document.blocks import Block, Box, Heading, Text
from semicomp_core.document.section import Section
from semicomp_core.estimands.grids import rhos_within
from semicomp_core.number_formats import ratio, value_range
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import departure_clause
from semicomp_core.sentences.verdicts import deciding_limits, where_it_lies
from semicomp_core.trial import rounded_time, time_in_words

# The paper expects a positive ρ, and the experts' sliders start on these.
_LIKELY = (0.0, 1.0)
# A quarter of a 95% interval is about one posterior standard deviation.
_SLIGHT = 0.25


class TippingSection(Section):
    def blocks(self) -> Iterator[Block]:
        event = self.trial.progression_name
        yield Heading("How far the assumptions must go to change it", 3)
        yield Text(
            "No data can reveal what stands behind the answer. ρ links a patient's survival under "
            f"the two arms. κ links {event} under one arm with survival under the other, and δ "
            f"multiplies any dropouts' hazard of {event}. Those two are semicomp's own extensions."
        )
        for time in self.main_times if self.in_full else [self.time]:
            yield Box([Text(tipping_sentence(self.analysis, time), "typed", anchor="tipping")])

    def values(self) -> dict[str, Any]:
        tipping = [
            {
                "time": time,
                "sentence": tipping_sentence(self.analysis, time),
                "points": list(self._points(time)),
            }
            for time in self.main_times
        ]
        return {"tipping": tipping}

    def _points(self, time: float) -> Iterator[dict[str, Any]]:
        fit, declared = self.fit, self.analysis.declared_time
        parts = filter(fit.assumptions.allows, fit.assumptions.parts(self.trial))
        for part in parts if self.analysis.verdict(time).is_given else ():
            for tip in filter(None, tipping_points(fit, part, time, declared).values()):
                assumed = fit.assumptions.changing(tip.point)
                value = assumed.pairs().get(part.name, assumed.rho)
                yield {"assumption": part.name, "value": value, "side": tip.verdict.side}


def tipping_sentence(analysis: Analysis, time: float, only: str | None = None) -> str:
    """The verdict, and a paragraph for each assumption, or `only` for the one of that name."""
    fit, verdict = analysis.primary, analysis.verdict(time)
    trial, when = fit.trial, time_in_words(fit.trial, time)
    if not verdict.supported:
        return f"The data cannot support τ at {when}, so there is no conclusion then to overturn."
    if not verdict.converged:
        return hedged(fit, f"No verdict is given at {when}, so there is none to overturn.")
    start = (
        f"At {when}, for {fit.assumptions.words(trial)}, τ's {deciding_limits(verdict)} "
        f"{where_it_lies(verdict.side)} ({finding(trial, verdict.side)})."
    )
    parts = [part for part in fit.assumptions.parts(trial) if only in (None, part.name)]
    return hedged(fit, "\n\n".join([start, *(_paragraph(analysis, part, time) for part in parts)]))


def _paragraph(analysis: Analysis, part: Assumption, time: float) -> str:
    fit, trial, declared = analysis.primary, analysis.result.trial, analysis.declared_time
    if not fit.assumptions.allows(part):
        return f"{part.symbol} cannot be combined with that, so it has no tipping point here."
    sentences = []
    for path, tip in tipping_points(fit, part, time, declared).items():
        if tip is None:
            sentences.append(f"{path}, no {part.symbol} at which the data support τ changes that.")
        else:
            would = where_it_lies(tip.verdict.side, "lie")
            sentences.append(f"{path}, it would {would} at {tip.point.tip_words(trial, part)}.")
    span = experts_span(analysis.experts, part.name)
    if span:
        tip = first_change(fit, part.rows(trial, span).values(), time, declared)
        within = f"the experts' range, {value_range(part.symbol, *span)} on each arm"
        changes = f"changes at {tip.point.words(trial)}" if tip else "stays the same"
        sentences.append(f"Within {within}, the verdict {changes}.")
    return " ".join(sentences)


def rho_stakes(fit: Result, time: float, declared: float | None) -> str:
    """How far τ moves over the ρ that experts mostly give, and so whether to ask them."""
    table, when = fit.tau(rhos_within(*_LIKELY), [time]), rounded_time(fit.trial, time)
    rows = table[table["supported"]]
    if rows.empty:
        return f"The data cannot support τ at {when} for any {value_range('ρ', *_LIKELY)}."
    rhos, medians = rows["rho"].to_numpy(), rows["median"].to_numpy()
    first, last = medians[sorted((medians.argmin(), medians.argmax()))]
    start = (
        f"At {when}, {value_range('ρ', rhos[0], rhos[-1])}{departure_clause(fit)} moves τ from "
        f"{ratio(first)} to {ratio(last)}"
    )
    verdict, *others = judge(rows, fit, declared)
    if not verdict.converged:
        return f"{start}."
    if len(rows) < len(table):
        return f"{start}, and for other ρ the data cannot support τ. So ρ matters: ask about it."
    limits = deciding_limits(verdict)
    if any(other.side != verdict.side for other in others):
        return f"{start}, and decides whether its {limits} includes 1. So ρ matters: ask about it."
    start += f", and its {limits} {where_it_lies(verdict.side)} throughout."
    if np.ptp(np.log(medians)) > _SLIGHT * np.log(rows["upper"] / rows["lower"]).median():
        return f"{start} So ρ changes the size of the answer, though not its side."
    return f"{start} So ρ hardly matters at this time, and needs no meeting."
