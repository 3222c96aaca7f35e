"""For a clinician: the question, its four assumptions, and the other questions beside it."""

from typing import NamedTuple

from semicomp_core.trial import REGARDLESS, Trial

CITATION = (
    "Xu Y, Scharfstein D, Müller P, Daniels M. A Bayesian nonparametric approach for evaluating "
    "the causal effect of treatment in randomized trials with semi-competing risks."
)

# After the two examples in the paper's discussion, which puts no number on either.
EXAMPLES = {
    "Nearer 50: a targeted therapy": (
        "On control, other illnesses may decide who lives long. On treatment, it may be who "
        "carries the target. The order of two patients can easily swap."
    ),
    "Nearer 100: some chemotherapies": (
        "The same things, such as other illnesses and social support, may decide who lives long "
        "on both arms. The order of two patients mostly stays."
    ),
}


def question_about(control: str, treatment: str, event: str) -> str:
    return (
        f"Does {treatment} change the risk of {event}, compared with "
        f"{control}? A patient who dies first can never have {event}, so an arm "
        "with more early deaths can look the better one. τ compares like with like: it is the "
        f"relative risk of {event} by a given time, among patients who would be alive at that time "
        f"{REGARDLESS}. Their number can be estimated, "
        "but they cannot be picked out, since each patient has only one arm."
    )


def assumptions(event: str) -> dict[str, str]:
    """Assumptions 1 to 4 of Section 3.3. `event` is the user's word for progression."""
    return {
        "The arms were randomized": "So the patients in them differ only by chance.",
        "Leaving follow-up says nothing about prognosis": (
            "Among patients with the same covariates, those whose follow-up ends early fare like "
            "those who stay."
        ),
        "One number, ρ, links survival under the two arms": (
            "Among patients with the same covariates, ρ says how far one who would live long "
            "under one arm would also live long under the other. No data can reveal it."
        ),
        "The other arm's survival adds nothing more": (
            "Given a patient's covariates and survival under one arm, their survival under the "
            f"other would say nothing further about {event} under the first. No data can check "
            "this."
        ),
    }


def pairs_question(control: str, treatment: str) -> str:
    return (
        f"Of 100 pairs of similar patients, in how many would the one who lives longer on "
        f"{control} also live longer on {treatment}?"
    )


def similar_means(covariates: tuple[str, ...]) -> str:
    """ρ is conditional on the covariates, so the question changes with them."""
    if not covariates:
        return "The analysis has no covariates, so any two patients of the trial count as similar."
    return f"Similar means matched on {', '.join(covariates)}, and on nothing else."


class Estimand(NamedTuple):
    """`strategy` is how ICH E9(R1) would say that death is handled."""

    title: str
    strategy: str
    asks: str


def estimands(trial: Trial) -> dict[str, Estimand]:
    """Keyed by the method of `Result` that answers each."""
    event = trial.progression_name
    return {
        "tau": Estimand(
            f"Relative risk of {event}, τ",
            "Principal stratum",
            f"Does treatment change {event} in patients who would be alive {REGARDLESS}?",
        ),
        "progression_free_time": Estimand(
            f"Time free of {event}",
            "Principal stratum",
            f"For how long would those same patients stay free of {event}?",
        ),
        "progression_free_survival": Estimand(
            f"Alive without {event}",
            "Composite variable",
            f"How many avoid both {event} and death? It mixes the effects on the two.",
        ),
        "cumulative_incidence": Estimand(
            f"Cumulative incidence of {event}",
            "While on treatment (here, while alive)",
            f"How many have {event} before they die? Early deaths make an arm look better.",
        ),
    }
