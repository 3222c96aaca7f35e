"""One sweep of the sampler: all its steps in order."""

from numpy.random import Generator

from semicomp_core.models.bnp.kernels.components import update_components
from semicomp_core.models.bnp.kernels.covariance import update_covariance
from semicomp_core.models.bnp.kernels.labels import update_labels
from semicomp_core.models.bnp.kernels.rough_components import draw_component
from semicomp_core.models.bnp.kernels.rough_labels import update_labels_in_turn
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, Smooth, State
from semicomp_core.models.bnp.kernels.weights import update_alpha, update_weights
from semicomp_core.runtime.compiler import kernel


@kernel
def iterate(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    smooth: Smooth | None,
    rough: tuple[Process, Process] | None,
    sweeps: int,
    keep: bool,
) -> None:
    """Advance a chain by the six steps of Appendix A2, in the order 3, 6, 2, 1, then 4 and 5.

    A2 draws each unknown given all the others, so any order would do there. These steps mix
    faster by integrating unknowns out, and what a step integrates out must be drawn again before
    another reads it. Step 2 leaves the sticks to step 1. Steps 6 and 2 leave the components' means
    to steps 4 and 5. Step 3 reads those means, so it opens the next sweep.

    The process is either `smooth` or `rough`, and only that one's steps are compiled. A rough one
    is factored at this arm's patients, which is cheaper, and then at both arms'. With `keep`, the
    last sweep uses the second, and draws the empty components too.
    """
    for sweep in range(sweeps):
        # Step 3: the covariance Σ.
        update_covariance(rng, state, hyper)
        # Step 6: each patient's component γ and censored times Y.
        if smooth is not None:
            update_labels(rng, state, patients, hyper, smooth)
        if rough is not None:
            update_labels_in_turn(rng, state, patients, hyper, rough[0])
        # Step 2: the mass α, after swaps of labels that A2 does not have.
        counts = update_alpha(rng, state, hyper)
        # Step 1: the sticks v and the weights w.
        update_weights(rng, state, counts)
        # Steps 4 and 5 in one draw: each component's process θ and coefficients β.
        kept = keep and sweep == sweeps - 1
        if smooth is not None:
            update_components(rng, state, patients, hyper, smooth, counts, kept)
        if rough is not None:
            for component, count in enumerate(counts):
                if kept or count > 0:
                    draw_component(rng, state, patients, hyper, rough[int(kept)], component)
