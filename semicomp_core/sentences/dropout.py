"""What δ says of the patients who left, and how far it must go to change a conclusion."""

from collections.abc import Iterator

from semicomp_core.analysis.estimates import regardless
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.tipping import (
    ABOVE,
    ACROSS,
    BELOW,
    DropoutTipping,
    Tip,
    find_dropout_tips,
)
from semicomp_core.estimands.grids import Delta
from semicomp_core.reading.dropout import (
    censoring_reasons,
    dropout_doubt,
    dropouts,
    has_dropouts,
    reasons_in_words,
)
from semicomp_core.sentences.names import arm_name, multiple
from semicomp_core.trial import ROLES, Trial, rounded_time, time_in_words

NO_DROPOUTS = "This trial has no dropouts, so δ changes nothing."
EXTENSION = (
    "δ is semicomp's own extension: the paper has δ = 1 throughout. It leaves survival as it is, "
    "and cannot be combined with κ."
)
_OF_RISKS = dict.fromkeys((BELOW, ABOVE), "point the other way") | {ACROSS: "include no difference"}
_WOULD = {BELOW: "lie below 1", ACROSS: "include 1", ABOVE: "lie above 1"}


def delta_meaning(event: str) -> str:
    return (
        f"A dropout's follow-up for {event} ended early, as when a new therapy was started. "
        "The paper takes them to go on to fare like similar patients who stayed. δ "
        f"multiplies their hazard of {event} from then on: 0 is never, 1 is the paper's "
        f"assumption, and ∞ is at once. No data can reveal it. {EXTENSION}"
    )


def delta_label(delta: float) -> str:
    return {0: "0 (never)", float("inf"): "∞ (at once)"}.get(delta, multiple(delta))


def censoring_rows(trial: Trial) -> list[list[str]]:
    """Headings, then a row for each reason. With no reasons and no dropouts there is none."""
    rows = [["Reason for censoring", *(arm.label for arm in trial.arms), "Dropout"]]
    if trial.reasons or has_dropouts(trial):
        table = censoring_reasons(trial)
        for (reason, dropout), own in table.groupby(["reason", "dropout"], sort=False):
            counts = zip(own["patients"], trial.arms, strict=True)
            cells = [f"{count:,} ({count / arm.patients:.0%})" for count, arm in counts]
            rows.append([str(reason), *cells, "Yes" if dropout else "No"])
    return rows


def delta_in_patients(trial: Trial, delta: Delta) -> str:
    """Such as "those who left Drug progressed twice as fast as those who stayed"."""
    clauses = [
        f"those who left {where}{reasons_in_words(trial, arms)} {fate}"
        + (" as those who stayed" if fate.endswith("as fast") else "")
        for arms, where, fate in _fates(trial, delta)
    ]
    return ", and ".join(clauses) or "nobody dropped out"


def dropouts_fate(trial: Trial, delta: Delta) -> str:
    """The same in fewer words: "dropouts on Drug progressed twice as fast"."""
    clauses = [f"dropouts on {where} {fate}" for _, where, fate in _fates(trial, delta)]
    return " and ".join(clauses) or "nobody dropped out"


def _fates(trial: Trial, delta: Delta) -> Iterator[tuple[list[int], str, str]]:
    event, left = trial.progression_name, [z for z, own in enumerate(dropouts(trial)) if own.any()]
    verb = "progressed" if event == "progression" else f"had {event}"
    groups = [[z] for z in left if delta[z] != 1]
    if delta[0] == delta[1] or not groups:
        groups = [left]
    for arms in filter(None, groups):
        value = delta[arms[0]]
        pace = {0.5: "half ", 1: "", 2: "twice "}.get(value, f"{value:g} times ")
        fates = {0: f"never {verb}", float("inf"): f"{verb} at once"}
        where = "either arm" if len(arms) > 1 else arm_name(trial.arms[arms[0]])
        yield arms, where, fates.get(value, f"{verb} {pace}as fast")


def dropout_tipping(result: Result, rhos: tuple[float, float], time: float) -> str:
    """The result's own δ and κ play no part. Empty if there is no one conclusion to change."""
    trial = result.trial
    if not has_dropouts(trial):
        return NO_DROPOUTS
    if (found := regardless(result, find_dropout_tips, *rhos, time)) is None:
        return ""
    start, (side, tips) = f"At {time_in_words(trial, time)}", found
    if not (ordered := [(arms, tip) for arms, tip in tips.items() if tip]):
        return (
            f"{start}, the 95% interval of τ would {_WOULD[side]} whatever the dropouts' δ, from "
            "never to at once, on either arm alone or on both alike."
        )
    (first, tip), places = ordered[0], _places(trial)
    others = [
        f"On {places[arms]}, " + (f"it takes δ = {_size(other)}." if other else "no δ changes it.")
        for arms, other in tips.items()
        if arms != first
    ]
    return " ".join(
        [
            f"{start}, the 95% interval of τ would {_WOULD[tip.side]} if "
            f"{delta_in_patients(trial, tip.pair)}. That is δ = {_size(tip)} on {places[first]}, "
            "the nearest to 1 that changes it.",
            *others,
            *(["The band over all times is wider, and can include 1 sooner."] if side else []),
        ]
    )


def _places(trial: Trial) -> dict[str, str]:
    pairs = zip(ROLES, trial.arms, strict=True)
    return {role: f"{arm_name(arm)} alone" for role, arm in pairs} | {"both": "both arms"}


def _size(tip: Tip) -> str:
    return multiple(next(value for value in tip.pair if value != 1))


def dropout_caution(result: Result, rhos: tuple[float, float], time: float | None) -> str:
    """What follows a finding, which is clear at `time`. None says that there is no finding."""
    trial = result.trial
    if (doubt := dropout_doubt(trial)) is None or result.assumptions.doubts_dropout:
        return ""
    pairs = zip(doubt.shares, trial.arms, strict=True)
    shares = " and ".join(f"{share:.0%} on {arm_name(arm)}" for share, arm in pairs)
    left = f"{shares} left follow-up for {trial.progression_name} early"
    if time is None:
        return f"Dropout is {doubt.kind}, which could make or hide a difference: {left}."
    rests = f"But the finding rests on {doubt.kind} dropout: {left}."
    if (found := _tips(result, rhos, time)) is None:
        return rests
    when, tip = rounded_time(trial, time), next(iter(found.tips.values()))
    if tip is None:
        return (
            f"Dropout is {doubt.kind}: {left}. Still, the finding holds at {when} whatever became "
            "of the dropouts of one arm alone."
        )
    words = delta_in_patients(trial, tip.pair)
    return f"{rests} If {words}, the 95% interval at {when} would {_OF_RISKS[tip.side]}."


def dropout_in_brief(result: Result, rhos: tuple[float, float], time: float | None) -> str:
    """`dropout_caution` as one clause."""
    if (doubt := dropout_doubt(result.trial)) is None or result.assumptions.doubts_dropout:
        return ""
    if time is None:
        return f"{doubt.kind} dropout could make or hide a difference"
    found = _tips(result, rhos, time)
    if found and (tip := next(iter(found.tips.values()))):
        return f"the finding goes if {dropouts_fate(result.trial, tip.pair)}"
    return f"dropout is {doubt.kind}"


def _tips(result: Result, rhos: tuple[float, float], time: float) -> DropoutTipping | None:
    """None unless there is a finding at this time for δ to undo."""
    found = None if any(result.kappa) else regardless(result, find_dropout_tips, *rhos, time)
    return None if found is None or found.side == ACROSS else found
