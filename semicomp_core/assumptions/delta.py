"""δ, the multiple of the dropouts' hazard of progression after they left (Assumption 2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from semicomp_core.arrays import Floats
from semicomp_core.assumptions.protocol import Departure, Slider, Span
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import as_array
from semicomp_core.number_formats import capitalized, exact
from semicomp_core.reading.dropout import dropouts, has_dropouts, reasons_in_words
from semicomp_core.trial import Trial, arm_name

if TYPE_CHECKING:
    from semicomp_core.estimands.curves import Curves, Integrator
    from semicomp_core.estimands.quadrature import Integrals

_USUAL = (0.5, 2.0)


class Delta(Departure):
    name = "delta"
    symbol = "δ"
    paper = 1.0
    scale = np.array(
        [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 1,
         1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10, 20, 50, np.inf]
    )  # fmt: skip
    relaxes = "second"
    help = (
        "relax Assumption 2: the multiple of the dropouts' hazard of progression, from 0 (never) "
        "to inf (at once)"
    )
    moves_each_arm = True

    @classmethod
    def checked(cls, values: float | Sequence[float]) -> Self:
        kind = "values of δ (delta): one for both arms, or control's and then treatment's"
        numbers = as_array(values, 2, kind, "δ (delta) must be a number of 0 or more, or inf.")
        for value in numbers[~(numbers >= 0)]:
            raise InputError(f"δ (delta) multiplies a hazard, so it is 0 or more, not {value:g}.")
        return cls(*(float(value) + 0.0 for value in numbers[[0, -1]]))

    @staticmethod
    def integrals(
        curves: Curves, trial: Trial, times: Floats, pairs: Floats, how: Integrator | None = None
    ) -> Integrals:
        return curves.under_delta(trial, times, pairs, how)

    @staticmethod
    def bears_on(trial: Trial) -> bool:
        return has_dropouts(trial)

    def rows(self, trial: Trial, span: Span | None) -> dict[str, Delta]:
        rows = {}
        for arm in _arms_with_dropouts(trial):
            for value in _USUAL:
                fate = f"dropouts on {arm_name(trial.arms[arm])} {_fate(trial, value)}"
                rows[f"{capitalized(fate)} (δ = {exact(value)})"] = self.on_arm(arm, value)
        return rows

    def paths(self, trial: Trial) -> dict[str, list[Delta]]:
        arms, values, paths = _arms_with_dropouts(trial), self.scale.tolist(), {}
        for arm in reversed(arms):
            name = f"On {arm_name(trial.arms[arm])} alone"
            paths[name] = [self.on_arm(arm, value) for value in values]
        if len(arms) == 2 and self.control == self.treatment:
            paths["On both arms"] = [Delta(value, value) for value in values]
        return {name: sorted(points, key=self.distance) for name, points in paths.items()}

    def distance(self, other: Delta) -> float:
        """Half as fast is as far from 1 as twice as fast, and never is as far as at once."""
        own, others = np.log(np.clip([self.pair, other.pair], 1e-9, 1e9))
        return round(float(np.abs(own - others).max()), 10)

    def tip_words(self, trial: Trial, start: Delta) -> str:
        moved = [arm for arm in (0, 1) if self.pair[arm] != start.pair[arm]]
        value, reasons = self.pair[moved[0]], reasons_in_words(trial, moved)
        stayers = " as those who stayed" if 0 < value < math.inf else ""
        return f"δ = {exact(value)}: those who left{reasons} {_fate(trial, value)}{stayers}"

    def meaning(self, trial: Trial) -> str:
        arms = _arms_with_dropouts(trial)
        if len(arms) == 2 and self.control == self.treatment:
            return f"dropouts on either arm {_fate(trial, self.control)}"
        moved = [arm for arm in arms if self.pair[arm] != self.paper] or arms
        clauses = [
            f"dropouts on {arm_name(trial.arms[arm])} {_fate(trial, self.pair[arm])}"
            for arm in moved
        ]
        return " and ".join(clauses) or "nobody dropped out"

    @staticmethod
    def title(event: str) -> str:
        return "Did dropouts fare differently?"

    @staticmethod
    def explanation(event: str) -> list[str]:
        return [
            f"A dropout's follow-up for {event} ended early, as when a new therapy was started. "
            "The paper takes them to go on to fare like similar patients who stayed. δ "
            f"multiplies their hazard of {event} from then on: 0 is never, 1 is the paper's "
            "assumption, and ∞ is at once. No data can reveal it. δ is semicomp's own extension: "
            "the paper has δ = 1 throughout. It leaves survival as it is, and cannot be combined "
            "with κ."
        ]

    @staticmethod
    def slider(event: str) -> Slider:
        """Apart at first, since the doubt is mostly about one arm's dropouts."""
        return Slider("Dropouts' pace", apart=True)

    @staticmethod
    def label(value: float) -> str:
        return {0: "0 (never)", math.inf: "∞ (at once)"}.get(value, exact(value))

    @staticmethod
    def rows_note(trial: Trial, span: Span | None) -> str:
        return "Half and twice the dropouts' hazard are conventions, and no estimates."

    @staticmethod
    def planned_rows(span: Span | None) -> str:
        values = " and ".join(map(exact, _USUAL))
        return f"δ = {values} on each arm that has dropouts, where δ multiplies their hazard"

    def methods(self, trial: Trial) -> str:
        return (
            f"In a second extension, the dropouts' hazard of {trial.progression_name} after they "
            "left was δ times that of patients who stayed, given the covariates and the time of "
            f"{trial.death_name}. The estimates are for {self.words(trial)}, and δ was varied from "
            "0 to infinity at κ = 0. It leaves survival as it is."
        )


def _arms_with_dropouts(trial: Trial) -> list[int]:
    return [arm for arm, left in enumerate(dropouts(trial)) if left.any()]


def _fate(trial: Trial, value: float) -> str:
    event = trial.progression_name
    verb = "progressed" if event == "progression" else f"had {event}"
    pace = {0.5: "half ", 1: "", 2: "twice "}.get(value, f"{value:g} times ")
    extremes = {0: f"never {verb}", math.inf: f"{verb} at once"}
    return extremes.get(value, f"{verb} {pace}as fast")
