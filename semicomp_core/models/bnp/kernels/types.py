"""What the sampler's steps read and write. Endpoint 0 is progression and endpoint 1 is death.

Log times and component means are held less the prior mean x'β₀, so that all prior means are zero.
"""

from typing import NamedTuple

from semicomp_core.arrays import Flags, Floats, Ints, Singles, Words


class Patients(NamedTuple):
    """One arm's data, with the patients of a block next to each other."""

    limits: Floats  # (patients, 2): the log time, or the bound that a censored one exceeds
    observed: Flags  # (patients, 2)
    design: Floats  # (patients, columns)
    spans: Floats  # (patients,): how far before its limit a progression may have begun


class Hyperparameters(NamedTuple):
    alpha_shape: float
    alpha_rate: float
    covariance_df: float
    psi: Floats  # (2, 2)
    coefficient_variance: float
    nugget_variance: float
    process_variance: float


class Process(NamedTuple):
    """The kernel within each block. A patient's row holds the columns of that patient's block.

    A process of low rank is smooth, and any other is rough. `kernel` and `precision` have no
    columns if it is smooth: they would be large, and of no help.
    """

    starts: Ints  # (blocks + 1,): the first patient of each block
    offsets: Ints  # (blocks + 1,): the first z of each block
    factor: Floats  # (patients, largest rank)
    lengths: Ints  # (patients,): where only zeros remain in a row of the factor
    kernel: Floats  # (patients, largest block)
    precision: Floats  # (patients, largest block): the inverse of kernel + ε²·I


class Smooth(NamedTuple):
    """A process of low rank as more columns of the design, at the arm's distinct profiles."""

    profile_of: Ints  # (patients,)
    features: Floats  # (profiles, columns + rank)
    lanes: Singles  # (columns + rank, patients padded to whole lanes)


class State(NamedTuple):
    """One chain. Steps change it in place. Rows of empty components are stale: they are
    integrated out, and drawn only when a patient joins them or a draw is kept."""

    labels: Ints  # (patients,)
    times: Floats  # (patients, 2): observed or imputed
    log_weights: Floats  # (components,)
    alpha: Floats  # (1,)
    sigma: Floats  # (2, 2)
    coefficients: Floats  # (components, 2, columns + ranks)
    fitted: Floats  # (patients, 2): the mean of each patient's own component
    linear: Floats  # (components, 2, patients): x'β. It has no patients if the process is smooth.
    curved: Floats  # likewise: the process
    stream: Words  # the random numbers that are drawn on lanes
