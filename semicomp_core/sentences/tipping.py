"""How far ρ and κ must go before the conclusion at one time changes."""

import numpy as np

from semicomp_core.analysis.estimates import under
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.tipping import (
    ABOVE,
    ACROSS,
    BELOW,
    Tip,
    Tipping,
    find_tipping,
    judged,
    tip_within,
)
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.estimands.grids import MOST_KAPPA, rhos_within
from semicomp_core.number_formats import ratio
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.sentences.explanation import kappa_in_pairs
from semicomp_core.sentences.names import arm_name, departure_clause, kappa_in_words, rho_range
from semicomp_core.trial import Trial, rounded_time, time_in_words

Span = tuple[float, float]
_SIDES = {BELOW: "lies below 1", ACROSS: "includes 1", ABOVE: "lies above 1"}
# The paper expects a positive ρ, and the experts' sliders start on these.
_LIKELY = (0.0, 1.0)
# A quarter of a 95% interval is about one posterior standard deviation.
_SLIGHT = 0.25
_ANY = f"from −{MOST_KAPPA} to {MOST_KAPPA}"


def tipping_sentence(result: Result, rhos: Span, time: float, kappas: Span | None = None) -> str:
    """`rhos` and `kappas` are the ranges thought plausible. The result's own κ plays no part."""
    trial, found = result.trial, find_tipping(result, *rhos, time)
    when, span = time_in_words(trial, time), rho_range(*rhos)
    if not found.sides:
        return f"The data cannot support τ at {when}, so there is no conclusion then to overturn."
    start = (
        f"At {when}, with κ = 0{' and δ = 1' if has_dropouts(trial) else ''}, the 95% interval of τ"
    )
    if len(found.sides) > 1:
        sides = " for some and ".join(_SIDES[side] for side in sorted(found.sides))
        return f"{start} depends on ρ. Of {span}, it {sides} for others: that takes no κ at all."
    (side,) = found.sides
    every = f"{'every ' if rhos[0] < rhos[1] else ''}{span}"
    if (found.rhos[0], found.rhos[-1]) != (round(rhos[0], 10), round(rhos[1], 10)):
        every += " at which the data support it"
    sentences = [
        f"{start} {_SIDES[side]}{_meaning(trial, side)} for {every}.",
        _rho_alone(found, rhos),
        _departures(trial, found),
    ]
    if kappas:
        sentences.append(_experts(trial, kappas, tip_within(result, found, kappas, time)))
    if side and _band_includes_one(result, found, time):
        sentences.append("The band that allows for the many times looked at already includes 1.")
    return " ".join(sentences)


def rho_stakes(result: Result, time: float) -> str:
    """How far τ moves over the ρ that experts mostly give, and so whether to ask them."""
    table, when = result.tau(rhos_within(*_LIKELY), [time]), rounded_time(result.trial, time)
    if (rows := judged(table)).empty:
        return f"The data cannot support τ at {when} for any {rho_range(*_LIKELY)}."
    rhos, medians = rows["rho"].to_numpy(), rows["median"].to_numpy()
    ends = sorted((medians.argmin(), medians.argmax()))
    sides = set(rows["side"])
    start = (
        f"At {when}, {rho_range(rhos[0], rhos[-1])}{departure_clause(result)} moves τ from "
        f"{ratio(medians[ends[0]])} to {ratio(medians[ends[1]])}"
    )
    if len(rows) < len(table):
        return f"{start}, and for other ρ the data cannot support τ. So ρ matters: ask about it."
    if len(sides) > 1:
        return (
            f"{start}, and decides whether its 95% interval includes 1. So ρ matters: ask about it."
        )
    start += f", and its 95% interval {_SIDES[sides.pop()]} throughout."
    if np.ptp(np.log(medians)) > _SLIGHT * np.log(rows["upper"] / rows["lower"]).median():
        return f"{start} So ρ changes the size of the answer, though not its side."
    return f"{start} So ρ hardly matters at this time, and needs no meeting."


def _meaning(trial: Trial, side: int) -> str:
    amount = "less" if side == BELOW else "more"
    return f" ({amount} {trial.progression_name} on {arm_name(trial.treatment)})" if side else ""


def _rho_alone(found: Tipping, rhos: Span) -> str:
    if (tip := found.rho_alone) is None:
        return "No ρ at which the data support τ changes that by itself."
    way = "down" if tip.rho < rhos[0] else "up"
    return f"By itself, ρ would have to go {way} to {tip.rho:g} to change that.".replace("-", "−")


def _departures(trial: Trial, found: Tipping) -> str:
    if found.opposite is None and found.same is None:
        return f"No κ {_ANY} changes it, even with the two arms pulling opposite ways."
    sentences = []
    if tip := found.opposite:
        sentences.append(
            "With the arms pulling opposite ways, which is the worst case, the smallest "
            f"departure that changes it is {_point(trial, tip)}."
        )
    if tip := found.same:
        sentences.append(f"With one κ for both arms, it takes {_point(trial, tip)}.")
    else:
        sentences.append(f"With one κ for both arms, none {_ANY} changes it.")
    return " ".join(sentences)


def _experts(trial: Trial, kappas: Span, tip: Tip | None) -> str:
    span = f"the experts' range, {rho_range(*kappas, 'κ')} on each arm"
    if tip is None:
        return f"It holds throughout {span}."
    kappa = kappa_in_words(trial, (round(tip.pair[0], 2), round(tip.pair[1], 2)))
    return f"It does not hold throughout {span}: it changes at {kappa}."


def _point(trial: Trial, tip: Tip) -> str:
    pairs = kappa_in_pairs(trial, tip.pair)
    place = f"{kappa_in_words(trial, tip.pair)} ({pairs}) at {rho_range(tip.rho, tip.rho)}"
    return place + (f", where it {_SIDES[tip.side]}" if tip.side else "")


def _band_includes_one(result: Result, found: Tipping, time: float) -> bool:
    """The conclusion over all times is the stricter, and this one must not seem to overrule it."""
    table = under(result, PAPER).tau(found.rhos)
    rows = table[table["time"] == time]
    return bool(((rows["band_lower"] <= 1) & (rows["band_upper"] >= 1)).any())
