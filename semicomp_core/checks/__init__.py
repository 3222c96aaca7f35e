"""Whether a fit can be trusted: convergence, predictive fit and warnings."""
