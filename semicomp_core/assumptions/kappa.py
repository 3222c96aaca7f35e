"""κ, which links progression under one arm with survival under the other (Assumption 4)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.pairs import in_pairs, pairs_in_words
from semicomp_core.assumptions.protocol import Departure, Slider, Span
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import MOST_KAPPA, as_array
from semicomp_core.number_formats import capitalized, value_range
from semicomp_core.trial import REGARDLESS, Trial, arm_name

if TYPE_CHECKING:
    from semicomp_core.estimands.curves import Curves, Integrator
    from semicomp_core.estimands.quadrature import Integrals

# 40 to 60 pairs in 100, until experts give their range.
_USUAL = (-0.3, 0.3)
_STEP = 0.05


class Kappa(Departure):
    """A larger κ lowers its own arm's risk in every draw, by Slepian's inequality.

    So of all departures up to a size, those with opposite signs in the two arms move τ most.
    """

    name = "kappa"
    symbol = "κ"
    paper = 0.0
    scale = np.arange(-19, 20) / 20
    relaxes = "fourth"
    help = f"relax Assumption 4: a correlation from -{MOST_KAPPA} to {MOST_KAPPA}"

    @classmethod
    def checked(cls, values: float | Sequence[float]) -> Self:
        limits = f"from −{MOST_KAPPA} to {MOST_KAPPA}"
        kind = "values of κ (kappa): one for both arms, or control's and then treatment's"
        numbers = as_array(values, 2, kind, f"κ (kappa) must be a number {limits}.")
        for value in numbers[~(np.abs(numbers) <= MOST_KAPPA)]:
            raise InputError(f"κ (kappa) is a correlation, {limits}, not {value:g}.")
        # So that a slider's or a loop's rounding error does not pass for a departure.
        return cls(*(round(float(value), 12) + 0.0 for value in numbers[[0, -1]]))

    @staticmethod
    def integrals(
        curves: Curves, trial: Trial, times: Floats, pairs: Floats, how: Integrator | None = None
    ) -> Integrals:
        return curves.under_kappa(times, pairs, how)

    @staticmethod
    def is_ready(curves: Curves, times: Floats) -> bool:
        return curves.ready_for_kappa(times)

    def rows(self, trial: Trial, span: Span | None) -> dict[str, Kappa]:
        lowest, highest = span or _USUAL
        start = f"{capitalized(trial.progression_name)} foretells life on the other arm"
        corners = (Kappa(lowest, highest), Kappa(highest, lowest))
        return {f"{start} ({corner.words(trial)})": corner for corner in corners}

    def paths(self, trial: Trial) -> dict[str, list[Kappa]]:
        same = "one κ for both arms" if self.control == self.treatment else "both arms moved alike"
        return {
            "With the arms pulling opposite ways, which is the worst case": self._steps(-1),
            f"With {same}": self._steps(1),
        }

    def _steps(self, treatments_sign: int) -> list[Kappa]:
        sizes = _STEP * np.arange(1, len(self.scale))
        moves = np.outer(np.outer(sizes, [1, -1]), [1, treatments_sign])
        pairs = (self.pair + moves).round(12)
        return [self.checked(pair) for pair in pairs if np.abs(pair).max() <= MOST_KAPPA]

    def tip_words(self, trial: Trial, start: Kappa) -> str:
        return f"{self.words(trial)} ({self._in_pairs(trial)})"

    def meaning(self, trial: Trial) -> str:
        later = f"later {trial.progression_name} on one arm goes with longer life on the other"
        paper = "" if self.is_papers else ", where the paper has 50"
        return f"{later} in {self._in_pairs(trial)}{paper}"

    def _in_pairs(self, trial: Trial) -> str:
        first, second = map(in_pairs, self.pair)
        if self.control == self.treatment:
            return f"{first} pairs in 100"
        control, treatment = map(arm_name, trial.arms)
        return f"{first} pairs in 100 on {control} and {second} on {treatment}"

    @staticmethod
    def title(event: str) -> str:
        return f"Does {event} foretell life on the other arm?"

    @staticmethod
    def question(event: str) -> str:
        """What an expert is asked."""
        return (
            "Take 100 pairs of similar patients who would both die at the same time on one arm. In "
            f"how many would the one who has {event} later, or never, live longer on the other arm?"
        )

    @staticmethod
    def explanation(event: str) -> list[str]:
        return [
            "Two similar patients would both die at three years on one arm. One would have had "
            f"{event} within months, and the other only near the end. Who would live longer on the "
            "other arm? The paper calls it a coin toss, and that is κ = 0.",
            f"If those who have {event} early would tend to die sooner on the other arm, as when "
            "it marks an aggressive disease, κ is above 0. If they would tend to live longer "
            "there, κ is below 0. Like ρ, it is a correlation that no data can reveal.",
            f"It matters because it changes who is counted. With κ above 0, those who have {event} "
            f"early are less often among the patients who would be alive {REGARDLESS}, so that "
            "arm's risk falls. κ is semicomp's own extension: the paper has κ = 0 throughout.",
        ]

    @staticmethod
    def slider(event: str) -> Slider:
        return Slider(f"Later {event}, longer life", _STEP)

    @staticmethod
    def rows_note(trial: Trial, span: Span | None) -> str:
        start = f"κ links {trial.progression_name} on one arm with survival on the other."
        if span:
            return (
                f"{start} Its rows are the worst cases of the experts' {value_range('κ', *span)}."
            )
        return (
            f"{start} No expert has given its range, so the rows are the worst cases of "
            f"semicomp's own: {pairs_in_words(*_USUAL)} in 100."
        )

    @staticmethod
    def planned_rows(span: Span | None) -> str:
        return (
            f"the two worst cases of {value_range('κ', *span or _USUAL)}, where κ links the event "
            "on one arm with survival on the other"
        )

    def methods(self, trial: Trial) -> str:
        return (
            "In an extension of the published method, the normal scores of progression under one "
            "arm and of survival under the other, given survival under the first, had the "
            f"correlation κ. The estimates are for {self.words(trial)}, and κ was varied from "
            f"−{MOST_KAPPA} to {MOST_KAPPA} to find where the conclusion changes."
        )
