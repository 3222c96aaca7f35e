"""Whether several fits tell the same story, how they differ, and which predicts best."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from semicomp_core.analysis.estimates import Estimates, tau_at
from semicomp_core.analysis.movement import Movement, survival_movement, tau_movement
from semicomp_core.analysis.result import Result
from semicomp_core.models.prior import Prior, moved, ranges
from semicomp_core.models.settings import Settings
from semicomp_core.number_formats import Form, counted, points, points_in_full, ratio, side_of
from semicomp_core.sentences.names import model_name, trial_names
from semicomp_core.trial import ONSET, Trial, arm_name, rounded_time, timing_label

_LEAST_TELLING = ("Data's digest", "Burn-in", "Thinning")


def survival_agreement(rows: pd.DataFrame, when: str) -> str:
    """`rows` has the difference in `Result.survival` for each fit, and a column `converged`."""
    sides = [side_of(lower, upper, 0) for lower, upper in rows[["lower", "upper"]].to_numpy()]
    found = Counter(f"lies {side} 0" if side else "includes 0" for side in sides)
    if len(found) == 1:
        finding = f"{next(iter(found))} in {'both' if len(rows) == 2 else f'all {len(rows)}'} fits"
    else:
        parts = " and ".join(f"{side} in {counted(n, 'fit')}" for side, n in found.items())
        finding = f"{parts}, so the conclusion depends on the fit"
    low, high = points_in_full(rows["mean"].min()), points_in_full(rows["mean"].max())
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    sentence = (
        f"At {when}, the estimated difference in survival {span}. Its 95% interval {finding}."
    )
    if doubtful := int((~rows["converged"]).sum()):
        return f"Provisional, since {doubtful} of the {len(rows)} fits did not converge. {sentence}"
    return sentence


def movement_in_words(before: Result, after: Result, time: float) -> str:
    """How far τ and survival moved. It credits the change with nothing that noise could explain."""
    if not (before.diagnostics().converged and after.diagnostics().converged):
        return "Not both fits have converged, so a gap between their curves may be noise."
    tau = "the data do not support τ"
    if all(tau_at(fit, [time])["supported"].all() for fit in (before, after)):
        tau = "τ " + _moved(tau_movement(before, after, time), ratio)
    gap = _moved(survival_movement(before, after, time), points, " points")
    return (
        f"At {rounded_time(after.trial, time)} and {after.assumptions.words(after.trial)}, "
        f"{tau}. The difference in survival {gap}."
    )


def _moved(movement: Movement, form: Form, unit: str = "") -> str:
    first, last = form(movement.before), form(movement.after)
    if first == last:
        size = "less than is shown" if movement.beyond_noise else "within Monte Carlo error"
        return f"stays at {last}{unit}: any change is {size}"
    if movement.beyond_noise:
        return f"moved from {first} to {last}{unit}, which is beyond Monte Carlo error"
    return f"went from {first} to {last}{unit}, which is within Monte Carlo error"


def fit_in_words(result: Estimates) -> str:
    """A fit by its model and by what departs from the defaults: "BNP, Scale of Ψ 2"."""
    asked, usual = result.settings, Settings()
    covariates = len(result.trial.covariates)
    parts = [model_name(result), *([counted(covariates, "covariate")] if covariates else [])]
    parts += ["scans used"] * (result.trial.progression_timing == ONSET)
    parts += [
        f"{ranges(Prior)[name].label} {getattr(asked.prior, name):g}" for name in moved(asked.prior)
    ] or ["default prior"]
    return ", ".join(parts + [f"seed {asked.seed}"] * (asked.seed != usual.seed))


def distinct_names(results: Sequence[Result]) -> list[str]:
    """`fit_in_words` of each, and for those that share it, what tells them apart."""
    names = list(map(fit_in_words, results))
    facts = [description(one) | _manner(one) for one in results]
    for name in set(names):
        alike = [place for place, own in enumerate(names) if own == name]
        endings = dict.fromkeys(alike, "")
        for key in sorted(facts[0], key=_LEAST_TELLING.__contains__):
            longer = {
                at: f"{words}, {key.lower()}: {facts[at][key]}" for at, words in endings.items()
            }
            if len(set(longer.values())) > len(set(endings.values())):
                endings = longer
        for at, words in endings.items():
            names[at] += words
    return names


def _manner(result: Result) -> dict[str, str]:
    asked = result.requested
    run = f"until converged, within {asked.most_iterations:,}" if asked.open_ended else "set length"
    return {
        "Model choice": "automatic" if result.model_choice else "named",
        "Run": run,
        "First length": f"{asked.iterations:,}",
    }


def incomparable(one: Trial, other: Trial) -> str | None:
    """Why the two cannot share a plot, whose axes and captions would be wrong for one of them."""
    if one.time_unit != other.time_unit:
        return "These fits count time in different units, so their curves cannot share a plot."
    if trial_names(one) != trial_names(other):
        return "These fits name different arms or events, so their curves cannot share a plot."
    return None


def description(result: Result) -> dict[str, str]:
    """All that can differ between two fits, by label."""
    trial, settings = result.trial, result.settings
    return {
        "Trial": trial.name,
        "Arms": f"{arm_name(trial.treatment)} against {arm_name(trial.control)}",
        "Event": trial.progression_name,
        "Question": timing_label(trial),
        "Time unit": trial.time_unit or "Not given",
        "Patients": f"{sum(arm.patients for arm in trial.arms):,}",
        "Covariates": ", ".join(trial.covariate_names) or "None",
        "Data's digest": trial.digest[:12],
        "Model": model_name(result),
        **{r.label: f"{getattr(settings.prior, name):g}" for name, r in ranges(Prior).items()},
        "Chains": str(settings.chains),
        "Iterations": f"{settings.iterations:,}",
        "Burn-in": f"{settings.discarded:,}",
        "Thinning": f"{settings.stride:,}",
        "Seed": str(settings.seed),
    }


def ranking_in_words(ranking: pd.DataFrame) -> str:
    """`ranking` is from `rank_models`, and has two models or more."""
    best, rivals = ranking["model"].iloc[0], ranking.iloc[1:]
    clear, close = (
        " and ".join(rivals.loc[rivals["beyond_noise"] == beyond, "model"])
        for beyond in (True, False)
    )
    if not close:
        return f"{best} predicts this trial's patients best. Its lead over {clear} is beyond noise."
    tied = (
        f"{best} predicts this trial's patients best, but its lead over {close} is within noise, "
        "so the data do not choose between them."
    )
    return f"{tied} Its lead over {clear} is beyond noise." if clear else tied
