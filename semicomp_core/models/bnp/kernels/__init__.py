"""The steps of Appendix A2, compiled. `iteration` calls them in order.

1. The sticks and weights, in `weights.update_weights`, are as in the paper.
2. The mass α, in `weights.update_alpha`, has the sticks integrated out. Components may swap their
   places first.
3. For Σ, in `covariance.update_covariance`, the patients' nuggets are drawn first, as the few sums
   that Σ depends on.
4. The means θ, in `components.update_components`, are drawn together with β, from the component's
   own patients and along each eigenvector of Σ.
5. The coefficients β come from that same draw.
6. The labels and censored times, in `labels.update_labels`, are drawn sixteen at once in single
   precision. A component that expects under a quarter of a patient is on offer in only a share of
   the passes.

A kernel of high rank, as many covariates give, makes the process rough. `rough_labels` then does
step 6 and `rough_components` steps 4 and 5. Such a pass costs far more, mostly in LAPACK, since it
factors a dense matrix for each component and axis.

The order is 3, 6, 2, 1, then 4 and 5, because whatever one step integrates out must be drawn again
before another reads it. For each draw that is kept, θ is also drawn at the other arm's covariates,
since equation 5 averages over both arms.

With few or no covariates a pass is cheap and mixes slowly, so an iteration is then three passes.
Every fourth chain starts from one component and the others from several, so that the diagnostics
can see separate modes.
"""
