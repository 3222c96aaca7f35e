"""One sweep of the sampler: all its steps in order."""

from numpy.random import Generator

from semicomp_core.models.bnp.kernels.components import draw_component
from semicomp_core.models.bnp.kernels.covariance import update_covariance
from semicomp_core.models.bnp.kernels.labels import update_labels
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, State
from semicomp_core.models.bnp.kernels.weights import update_alpha, update_weights
from semicomp_core.runtime.compiler import kernel


@kernel
def iterate(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    own: Process,
    pooled: Process,
    sweeps: int,
    keep: bool,
) -> None:
    """Advance a chain by the six steps of Appendix A2, in the order 3, 6, 2, 1, then 4 and 5.

    A2 draws each unknown given all the others, so any order would do there. These steps mix
    faster by integrating unknowns out, and what a step integrates out must be drawn again before
    another reads it. Step 2 leaves the sticks to step 1. Steps 6 and 2 leave the components' means
    to steps 4 and 5. Step 3 reads those means, so it opens the next sweep.

    `own` factors the kernel at this arm's patients only, which is cheaper. With `keep`, the
    last sweep uses `pooled`, whose z gives the process at both arms' patients, and draws the
    empty components too.
    """
    for sweep in range(sweeps):
        # Step 3: the covariance Σ.
        update_covariance(rng, state, hyper)
        # Step 6: each patient's component γ and censored times Y.
        update_labels(rng, state, patients, hyper, own)
        # Step 2: the mass α, after swaps of labels that A2 does not have.
        counts = update_alpha(rng, state, hyper)
        # Step 1: the sticks v and the weights w.
        update_weights(rng, state, counts)
        # Steps 4 and 5 in one draw: each component's process θ and coefficients β.
        kept = keep and sweep == sweeps - 1
        for component, count in enumerate(counts):
            if kept or count > 0:
                draw_component(rng, state, patients, hyper, pooled if kept else own, component)
