"""Single precision on lanes against SciPy, far into the tails, and on any processor."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtr, softmax
from scipy.stats import chisquare, kstest, norm, truncnorm

from benchmarks.proof.cases import PATIENTS, build_case
from semicomp_core.estimands.kernels.fast_normal import LARGEST_SCORE, normal_score
from semicomp_core.models.adaptive.kernels.weights import exponential
from semicomp_core.models.bnp.kernels.labels import update_labels
from semicomp_core.models.kernels import normal_lanes, simd
from semicomp_core.models.kernels.simd import WIDTH, load, store
from semicomp_core.runtime.compiler import leaf_kernel
from tests.models.test_truncated_normal import BOUNDS, INTERVALS
from tests.support import FALSE_ALARM

# From the least to the most that `uniform` gives.
SHARES = np.float32([2**-24, 1e-6, 1e-4, 0.01, *np.linspace(0.1, 0.9, 9), 0.99, 0.9999, 1 - 2**-24])
EPSILON = float(np.finfo(np.float32).eps)


@leaf_kernel
def _on_lanes(first, second, third, results):
    one, two, three = load(first, 0), load(second, 0), load(third, 0)
    factor, exponent, _ = normal_lanes.beyond(one)
    store(results, 0, simd.logarithm(factor) + exponent)
    store(results, WIDTH, normal_lanes.quantile_above(one, three))
    store(results, 2 * WIDTH, normal_lanes.quantile_between(one, two, three))
    store(results, 3 * WIDTH, normal_score(two, three))
    store(results, 4 * WIDTH, simd.running_sum(three))


def on_lanes(first, second, third):
    results = np.empty((5, WIDTH), np.float32)
    _on_lanes(*(np.full(WIDTH, one, np.float32) for one in (first, second, third)), results)
    return dict(
        zip(("log tail", "above", "between", "score", "sum"), results.astype(float), strict=True)
    )


@leaf_kernel
def _fill_uniform(stream, numbers):
    for start in range(0, numbers.size, WIDTH):
        store(numbers, start, simd.uniform(stream))


def xoshiro(a, b, c, d):
    """Blackman and Vigna's xoshiro128+, one word at a time."""
    while True:
        yield (a + d) % 2**32
        shifted, c, d = (b << 9) % 2**32, c ^ a, d ^ b
        b, a = b ^ c, a ^ d
        c, d = c ^ shifted, (d << 11) % 2**32 | d >> 21


def test_each_lane_has_a_published_generator_of_its_own():
    stream, numbers = simd.new_stream(np.random.default_rng(0)), np.empty((500, WIDTH), np.float32)
    generators = [xoshiro(*seed) for seed in stream.T.tolist()]
    _fill_uniform(stream, numbers)
    assert numbers.tolist() == [
        [(next(one) >> 8 | 1) / 2**24 for one in generators] for _ in numbers
    ]
    assert kstest(numbers.ravel(), "uniform").pvalue > FALSE_ALARM


@pytest.mark.parametrize("bound", [-1e4, *BOUNDS])
def test_the_tail_and_its_quantiles_keep_five_digits(bound):
    """Or as many as single precision has room for, where a draw barely passes its bound."""
    got = on_lanes(bound, 0, SHARES)
    assert got["log tail"] == pytest.approx(log_ndtr(-bound), rel=2 * EPSILON, abs=1e-5)
    room = 4 * EPSILON * max(bound, 0) ** 2
    shares = log_ndtr(-got["above"]) - log_ndtr(-bound)
    assert shares == pytest.approx(np.log(SHARES.astype(float)), abs=3e-5 + room)
    assert (got["above"] >= np.float32(bound)).all()


@pytest.mark.parametrize(("lower", "upper"), INTERVALS)
def test_an_interval_keeps_its_quantiles(lower, upper):
    drawn, within = on_lanes(lower, upper, SHARES)["between"], truncnorm(lower, upper)
    shares = within.cdf(drawn) if lower + upper < 0 else within.sf(drawn)
    # An error of 1e-5 in the score, or its rounding, times the density.
    assert (
        np.abs(shares - SHARES) < (1e-5 + 4 * EPSILON * abs(drawn)) * within.pdf(drawn) + 1e-5
    ).all()


def test_normal_scores_and_running_sums():
    scores = np.linspace(-7, 7, WIDTH)
    got = on_lanes(0, ndtr(scores), ndtr(-scores))
    assert got["score"] == pytest.approx(scores.clip(-LARGEST_SCORE, LARGEST_SCORE), abs=1e-5)
    assert got["sum"] == pytest.approx(ndtr(-scores).cumsum(), rel=WIDTH * EPSILON)


def test_the_exponential_that_vectorizes():
    powers = np.linspace(-100, 100, 41)
    assert [exponential(one) for one in powers] == pytest.approx(np.exp(powers), rel=1e-11, abs=0)
    assert 0 <= exponential(-1e6) < 1e-200


@pytest.mark.parametrize("far", [8, 40])
def test_patients_far_beyond_every_component_get_the_right_one_and_the_right_time(far):
    """Their deaths are censored so many standard deviations out, where every tail underflows."""
    rng, sampler = np.random.default_rng(0), build_case("low rank").samplers[0]
    limits, observed = np.tile([0.0, far], (PATIENTS, 1)), np.tile([True, False], (PATIENTS, 1))
    patients = sampler.patients._replace(limits=limits, observed=observed)
    start = replace(sampler, patients=patients).start(rng, grouped=False)
    means, labels, deaths = np.array([0, 1, 2, -1]) / far, [], []
    start.sigma[:] = (1 - sampler.hyper.nugget_variance) * np.eye(2)
    start.log_weights[:], start.coefficients[:] = np.log(0.25), 0
    start.coefficients[:, 1, 0] = means
    for _ in range(1000):
        # Every component is occupied, so that none is drawn afresh.
        state = start._replace(labels=np.arange(PATIENTS) % 4)
        update_labels(rng, state, patients, sampler.hyper, sampler.smooth)
        labels.append(state.labels)
        deaths.append(state.times[:, 1] - means[state.labels])
    labels, deaths = np.ravel(labels), np.ravel(deaths)
    expected = len(labels) * softmax(norm.logsf(far - means))
    assert chisquare(np.bincount(labels), expected).pvalue > FALSE_ALARM / 4
    shares = np.exp(norm.logsf(deaths) - norm.logsf(far - means[labels]))
    assert kstest(shares, "uniform").pvalue > FALSE_ALARM / 4


@pytest.mark.long
def test_a_processor_with_no_wide_vectors_passes_too(tmp_path):
    """numba's generic target has only the oldest instructions of a family of processors."""
    chosen = [
        __file__,
        "tests/models/test_proofs.py::test_the_joint_distribution_is_kept[low rank, scans]",
        "tests/estimands/test_reference.py",
        "tests/estimands/test_lattice.py",
    ]
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    flags = ["-q", "-m", "long or not long", "-k", "not no_wide_vectors", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *flags, *chosen]
    run = subprocess.run(
        command, env=os.environ | generic, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout
