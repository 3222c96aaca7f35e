"""Step 6 of Appendix A2 under a smooth process: components and censored times, sixteen at a time.

Given the components, patients are independent. Each lane follows its own pattern of censoring:

- With one time known, the component is drawn given it, and the other time given both.
- With neither, a component and both times are proposed beyond the tighter limit. They are taken if
  the other limit holds too, which is exact and needs no bivariate probability.
- A progression that was found at a scan counts as known. It is then drawn again given the rest,
  which spares every component the probability of the interval.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Ints, Singles, Words
from semicomp_core.models.bnp.kernels.components import draw_from_prior
from semicomp_core.models.bnp.kernels.covariance import Spread, spread_of
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Smooth, State
from semicomp_core.models.bnp.kernels.weights import count_labels
from semicomp_core.models.kernels.normal_lanes import (
    beyond,
    quantile_above,
    quantile_between,
    score_beyond,
)
from semicomp_core.models.kernels.simd import (
    WIDTH,
    Lanes,
    aligned_empty,
    decay,
    if_below,
    larger,
    load,
    positive,
    spread,
    store,
    uniform,
)
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel

# A component that expects fewer patients than this is on offer in only a share of the sweeps.
_FEW_PATIENTS = 0.25
# A proposal far in the tails is seldom taken. So now and then one imputed time is held as known.
_HOLDING_CHANCE = 0.1

# Where each row of a run of patients starts. The first three have one for each endpoint.
_TIME, _LIMIT, _KNOWN, _SPAN, _LABEL, _RUN = (WIDTH * row for row in (0, 2, 4, 6, 7, 8))
# Likewise for a component on offer. Its odds are FACTOR·exp(EXPONENT).
_MEAN, _FACTOR, _EXPONENT, _OPTION = (WIDTH * row for row in (0, 2, 3, 4))

# Progression's, then death's.
Pair = tuple[Lanes, Lanes]


class Offer(NamedTuple):
    """The components among which patients move. Those of any other stay where they are."""

    components: Singles  # (offered,)
    log_weights: Singles  # (offered,)
    coefficients: Singles  # (offered, 2, width)
    options: Singles  # (offered, _OPTION): working space


@kernel
def update_labels(
    rng: Generator, state: State, patients: Patients, hyper: Hyperparameters, smooth: Smooth
) -> None:
    """What is on offer depends on the weights alone, so this is a Gibbs step within the offer."""
    counts, (components, _, width) = count_labels(state), state.coefficients.shape
    offer = Offer(
        np.empty(components, np.float32),
        np.empty(components, np.float32),
        np.empty((components, 2, width), np.float32),
        aligned_empty(components, _OPTION),
    )
    offered, log_patients = 0, math.log(len(state.labels) / _FEW_PATIENTS)
    for component in range(components):
        log_weight, drawn = state.log_weights[component], state.coefficients[component]
        if log_weight + log_patients < -rng.standard_exponential():
            counts[component] = 0
            continue
        if counts[component] == 0:
            draw_from_prior(rng, drawn, patients, hyper)
        offer.components[offered], offer.log_weights[offered] = component, log_weight
        for endpoint in range(2):
            for column in range(width):
                offer.coefficients[offered, endpoint, column] = drawn[endpoint, column]
        offered += 1
    # From here on, a count of zero marks the patients who stay.
    run, errors = aligned_empty(1, _RUN)[0], spread_of(state.sigma, hyper.nugget_variance)
    for start in range(0, len(state.labels) if offered else 0, WIDTH):
        _take_up(run, state, patients, start)
        _fill_means(offer, offered, smooth.lanes, start)
        _draw_run(run, state.stream, offer, offered, errors)
        _put_back(run, state, patients, counts, start)


@leaf_kernel
def _take_up(run: Singles, state: State, patients: Patients, start: int) -> None:
    """Lanes beyond the last patient repeat that one."""
    last = len(state.labels) - 1
    for lane in range(WIDTH):
        patient = np.uint64(start + lane if start + lane < last else last)
        for endpoint in range(2):
            at = endpoint * WIDTH + lane
            run[_TIME + at] = state.times[patient, endpoint]
            run[_LIMIT + at] = patients.limits[patient, endpoint]
            run[_KNOWN + at] = patients.observed[patient, endpoint]
        run[_SPAN + lane] = patients.spans[patient]


@leaf_kernel
def _put_back(run: Singles, state: State, patients: Patients, counts: Ints, start: int) -> None:
    """A time that was seen exactly keeps all its digits."""
    for lane in range(min(WIDTH, len(state.labels) - start)):
        patient = np.uint64(start + lane)
        if run[_LABEL + lane] >= 0 and counts[np.uint64(state.labels[patient])] > 0:
            state.labels[patient] = int(run[_LABEL + lane])
            for endpoint in range(2):
                at, time = endpoint * WIDTH + lane, state.times[patient, endpoint]
                state.times[patient, endpoint] = time if run[_KNOWN + at] else run[_TIME + at]


@leaf_kernel
def _fill_means(offer: Offer, offered: int, features: Singles, start: int) -> None:
    width, places = features.shape
    for option in range(offered):
        progression = death = spread(0.0)
        for column in range(width):
            feature = load(features, column * places + start)
            progression = progression + offer.coefficients[option, 0, column] * feature
            death = death + offer.coefficients[option, 1, column] * feature
        store(offer.options, option * _OPTION + _MEAN, progression)
        store(offer.options, option * _OPTION + _MEAN + WIDTH, death)


@leaf_kernel
def _draw_run(run: Singles, stream: Words, offer: Offer, offered: int, errors: Spread) -> None:
    """Leaves a label of −1 where a proposal is refused, and marks as known what did not move."""
    scales, (correlation, left) = errors[:2], errors[2:]
    known, chance = (load(run, _KNOWN), load(run, _KNOWN + WIDTH)), uniform(stream)
    held = if_below(chance, _HOLDING_CHANCE, 1.0 - larger(known[0], known[1]), 0.0)
    first = if_below(chance, 0.5 * _HOLDING_CHANCE, held, 0.0)
    known = known[0] + first, known[1] + held - first
    # Each time where it is known, and otherwise its limit.
    values = (
        if_below(known[0], 0.5, load(run, _LIMIT), load(run, _TIME)),
        if_below(known[1], 0.5, load(run, _LIMIT + WIDTH), load(run, _TIME + WIDTH)),
    )
    total = _weigh(offer, offered, values, known, errors)
    label, means = _pick(offer, offered, total * uniform(stream))

    leads, score, other, bound = _scores(values, means, known, errors)
    drawn, count = quantile_above(bound, uniform(stream)), known[0] + known[1]
    score = if_below(count, 0.5, drawn, score)
    given = if_below(count, 0.5, score_beyond(uniform(stream), spread(0.0)), drawn)
    follows = if_below(count, 1.5, correlation * score + left * given, other)
    store(run, _LABEL, if_below(count, 0.5, if_below(other, follows, label, -1.0), label))
    progression, death = if_below(leads, 0.5, follows, score), if_below(leads, 0.5, score, follows)

    span = load(run, _SPAN)
    if positive(span):
        found = ((load(run, _LIMIT) - means[0]) * (1 / scales[0]) - correlation * death) / left
        onset = quantile_between(found - span / (scales[0] * left), found, uniform(stream))
        progression = if_below(0.0, span, correlation * death + left * onset, progression)
    store(run, _TIME, means[0] + scales[0] * progression)
    store(run, _TIME + WIDTH, means[1] + scales[1] * death)
    store(run, _KNOWN, if_below(0.0, span, 0.0, known[0]))
    store(run, _KNOWN + WIDTH, known[1])


@inline_kernel
def _scores(
    values: Pair, means: Pair, known: Pair, errors: Spread
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """One endpoint leads: a known one, or else that with the tighter limit.

    Returns 1 where that is progression, its score, the other's, and the score that decides the
    tail: the other's given the leader, or with neither known the leader's own.
    """
    progression = (values[0] - means[0]) * (1 / errors[0])
    death, count = (values[1] - means[1]) * (1 / errors[1]), known[0] + known[1]
    leads = if_below(count, 0.5, if_below(death, progression, 1.0, 0.0), known[0])
    score = if_below(leads, 0.5, death, progression)
    other = if_below(leads, 0.5, progression, death)
    bound = if_below(count, 0.5, score, (other - errors[2] * score) * (1 / errors[3]))
    return leads, score, other, bound


@inline_kernel
def _weigh(offer: Offer, offered: int, values: Pair, known: Pair, errors: Spread) -> Lanes:
    """Put the running sum of the odds in place of each factor, and return their total."""
    options, count = offer.options, known[0] + known[1]
    top, total = spread(-math.inf), spread(0.0)
    for option in range(offered):
        at = option * _OPTION
        means = load(options, at + _MEAN), load(options, at + _MEAN + WIDTH)
        _, score, _, bound = _scores(values, means, known, errors)
        factor, exponent, _ = beyond(bound)
        exponent = if_below(count, 1.5, exponent, -0.5 * bound * bound)
        exponent = exponent + offer.log_weights[option]
        exponent = exponent - if_below(count, 0.5, 0.0, 0.5 * score * score)
        store(options, at + _FACTOR, if_below(count, 1.5, factor, 1.0))
        store(options, at + _EXPONENT, exponent)
        top = larger(top, exponent)
    for at in range(0, offered * _OPTION, _OPTION):
        total = total + load(options, at + _FACTOR) * decay(load(options, at + _EXPONENT) - top)
        store(options, at + _FACTOR, total)
    return total


@inline_kernel
def _pick(offer: Offer, offered: int, mark: Lanes) -> tuple[Lanes, Pair]:
    """The first component whose running sum reaches the mark, and its means."""
    label = progression = death = spread(math.nan)
    for option in range(offered - 1, -1, -1):
        at = option * _OPTION
        total = load(offer.options, at + _FACTOR)
        label = if_below(total, mark, label, offer.components[option])
        progression = if_below(total, mark, progression, load(offer.options, at + _MEAN))
        death = if_below(total, mark, death, load(offer.options, at + _MEAN + WIDTH))
    return label, (progression, death)
