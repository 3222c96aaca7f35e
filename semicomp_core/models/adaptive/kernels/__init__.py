"""The steps of the adaptive model's sampler, compiled.

Iterations alternate between a sweep of these steps and one trajectory of `hamiltonian`.

- `labels`: a slice sampler skips most of the work on components of little weight.
- `weights`: g is conjugate given a clock for each patient, and c takes a Langevin step with g
  integrated out.
- `trend`: the amplitude moves with m, B and f integrated out. One normal draw then gives them.
- `covariances`: Σ is conjugate, and Ψ takes Metropolis steps.
- `tails`: a component's tail is proposed from its prior, with its patients' rungs summed out.
- `censored`: a mostly censored component takes Metropolis steps on the censored likelihood.

A trajectory moves g, c, m, B, Σ and the tails together, while f and Ψ stay still. It takes 20 to 60
leapfrog steps of a random size, and nothing is tuned during a run. Half as many would do for most
trials, but not for those that mix worst. Its likelihood is in single precision, to about six digits
for each patient.
"""
