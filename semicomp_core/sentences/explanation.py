"""For a clinician: the question, its four assumptions, and ρ and κ as questions about pairs."""

from semicomp_core.estimands.beliefs import concordance, rho_from_concordance
from semicomp_core.estimands.grids import MOST_KAPPA, Kappa
from semicomp_core.sentences.names import REGARDLESS, trial_names
from semicomp_core.trial import Trial

CITATION = (
    "Xu Y, Scharfstein D, Müller P, Daniels M. A Bayesian nonparametric approach for evaluating "
    "the causal effect of treatment in randomized trials with semi-competing risks."
)

EXTENSION = "κ is semicomp's own extension: the paper has κ = 0 throughout."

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


def question(trial: Trial) -> str:
    return question_about(*trial_names(trial))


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


def kappa_title(event: str) -> str:
    return f"Does {event} foretell life on the other arm? (κ)"


def kappa_question(event: str) -> str:
    return (
        "Take 100 pairs of similar patients who would both die at the same time on one arm. In "
        f"how many would the one who has {event} later, or never, live longer on the other arm?"
    )


def kappa_meaning(event: str) -> list[str]:
    """Paragraphs."""
    return [
        "Two similar patients would both die at three years on one arm. One would have had "
        f"{event} within months, and the other only near the end. Who would live longer on the "
        "other arm? The paper calls it a coin toss, and that is κ = 0.",
        f"If those who have {event} early would tend to die sooner on the other arm, as when it "
        "marks an aggressive disease, κ is above 0. If they would tend to live longer there, κ is "
        "below 0. Like ρ, it is a correlation that no data can reveal.",
        f"It matters because it changes who is counted. With κ above 0, those who have {event} "
        f"early are less often among the patients who would be alive {REGARDLESS}, so that "
        f"arm's risk falls. {EXTENSION}",
    ]


def similar_means(covariates: tuple[str, ...]) -> str:
    """ρ is conditional on the covariates, so the question changes with them."""
    if not covariates:
        return "The analysis has no covariates, so any two patients of the trial count as similar."
    return f"Similar means matched on {', '.join(covariates)}, and on nothing else."


def rho_of_pairs(pairs: int) -> float:
    """To four decimals, which is enough to tell 99 pairs from 100."""
    return round(rho_from_concordance(pairs / 100), 4) + 0.0


def kappa_of_pairs(pairs: int) -> float:
    return min(max(rho_of_pairs(pairs), -MOST_KAPPA), MOST_KAPPA)


def kappa_in_pairs(trial: Trial, kappa: Kappa) -> str:
    """Such as "60 pairs in 100", or "60 pairs in 100 on Placebo and 40 on Drug"."""
    first, second = (round(100 * concordance(value)) for value in kappa)
    if kappa[0] == kappa[1]:
        return f"{first} pairs in 100"
    control, treatment, _ = trial_names(trial)
    return f"{first} pairs in 100 on {control} and {second} on {treatment}"


def pairs_in_words(lower: float, upper: float) -> str:
    """A range of ρ or κ, such as "60 to 80 pairs"."""
    first, last = (round(100 * concordance(rho)) for rho in (lower, upper))
    return f"{first} pairs" if first == last else f"{first} to {last} pairs"
