"""Appendix A2 step for step in plain NumPy: what the compiled sampler is measured against."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr, ndtri_exp
from scipy.stats import invwishart

from semicomp_core.arrays import Floats, Ints
from semicomp_core.checks.lpml import log_likelihoods
from semicomp_core.models.bnp.sampler import BnpSampler
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.settings import Settings


@dataclass
class Baseline:
    """One chain of one arm. As in the package, times are held less their prior mean."""

    rng: Generator
    sampler: BnpSampler
    settings: Settings
    profiles: Floats

    def __post_init__(self) -> None:
        limits, observed, design, _ = self.sampler.patients
        hyper, components = self.sampler.hyper, self.sampler.components
        self.precision = np.linalg.inv(
            self._kernel(design, design) + hyper.nugget_variance * np.eye(len(design))
        )
        self.beta_covariance: np.ndarray = np.linalg.inv(
            design.T @ self.precision @ design
            + np.eye(design.shape[1]) / hyper.coefficient_variance
        )
        # A2 cannot swap labels, so a main component that settles in second place stays there,
        # and biases α and the weights. This start spares it that.
        self.labels: Ints = np.zeros(len(design), np.int64)
        self.times = limits + ~observed * self.rng.exponential(size=limits.shape)
        self.theta = np.zeros((components, len(design), 2))
        self.beta = np.zeros((components, design.shape[1], 2))
        self.alpha, self.sigma = 1.0, hyper.psi
        self.weights = np.full(components, 1 / components)

    def run(self) -> Mixtures:
        """All iterations of the settings, and the kept draws at every profile."""
        kept = []
        for iteration in range(1 - self.settings.discarded, self._kept_iterations + 1):
            self.iterate()
            if iteration > 0 and iteration % self.settings.stride == 0:
                kept.append((self.weights, self.theta.copy(), self.beta.copy(), self.sigma))
        return self._mixtures(*map(np.array, zip(*kept, strict=True)))

    @property
    def _kept_iterations(self) -> int:
        return self.settings.draws_a_chain * self.settings.stride

    def iterate(self) -> None:
        self._update_weights_and_alpha()
        self._update_sigma()
        for component in range(self.sampler.components):
            for endpoint in range(2):
                self._update_theta(component, endpoint)
                self._update_beta(component, endpoint)
        self._update_labels_and_times()

    def _update_weights_and_alpha(self) -> None:
        """Steps 1 and 2."""
        hyper = self.sampler.hyper
        counts = np.bincount(self.labels, minlength=self.sampler.components)
        later = (len(self.labels) - np.cumsum(counts))[:-1]
        left = np.maximum(self.rng.beta(self.alpha + later, 1 + counts[:-1]), 1e-300)
        self.weights = np.append(1 - left, 1) * np.append(1, np.cumprod(left))
        rate = hyper.alpha_rate - np.log(left).sum()
        self.alpha = self.rng.gamma(hyper.alpha_shape + len(left), 1 / rate)

    def _update_sigma(self) -> None:
        """Step 3."""
        hyper = self.sampler.hyper
        residuals = self.times - self.theta[self.labels, np.arange(len(self.labels))]
        scale = hyper.psi + residuals.T @ residuals
        df = hyper.covariance_df + len(residuals)
        self.sigma = np.asarray(invwishart.rvs(df, scale, random_state=self.rng))

    def _update_theta(self, component: int, endpoint: int) -> None:
        """Step 4."""
        other, member = 1 - endpoint, self.labels == component
        slope = self.sigma[0, 1] / self.sigma[other, other]
        variance = self.sigma[endpoint, endpoint] - slope * self.sigma[0, 1]
        unexplained = self.times[:, other] - self.theta[component, :, other]
        adjusted = self.times[:, endpoint] - slope * unexplained
        covariance = np.linalg.inv(self.precision + np.diag(member / variance))
        prior_mean = self.sampler.patients.design @ self.beta[component, :, endpoint]
        mean = covariance @ (member * adjusted / variance + self.precision @ prior_mean)
        self.theta[component, :, endpoint] = self._normal(mean, covariance)

    def _update_beta(self, component: int, endpoint: int) -> None:
        """Step 5."""
        pull = self.sampler.patients.design.T @ (
            self.precision @ self.theta[component, :, endpoint]
        )
        mean = self.beta_covariance @ pull
        self.beta[component, :, endpoint] = self._normal(mean, self.beta_covariance)

    def _update_labels_and_times(self) -> None:
        """Step 6."""
        limits, observed, *_ = self.sampler.patients
        covariances = np.broadcast_to(self.sigma, (*self.theta.shape, 2))
        odds = log_likelihoods(limits - self.theta, covariances, observed)[0]
        odds += np.log(np.maximum(self.weights, 1e-300))[:, None]
        self.labels = (odds + self.rng.gumbel(size=odds.shape)).argmax(axis=0)
        means = self.theta[self.labels, np.arange(len(limits))]
        scales = np.sqrt(np.diag(self.sigma))
        correlation = self.sigma[0, 1] / scales.prod()
        root, bounds = np.sqrt(1 - correlation**2), (limits - means) / scales
        scores = bounds.copy()
        for endpoint in range(2):
            rows = ~observed[:, endpoint] & observed[:, 1 - endpoint]
            centre = correlation * bounds[rows, 1 - endpoint]
            scores[rows, endpoint] = centre + root * self._above(
                (bounds[rows, endpoint] - centre) / root
            )
        waiting = np.flatnonzero(~observed.any(axis=1))
        while len(waiting):  # Beyond the tighter bound, until the other holds too.
            first = bounds[waiting].argmax(axis=1)
            scores[waiting, first] = drawn = self._above(bounds[waiting, first])
            scores[waiting, 1 - first] = self.rng.normal(correlation * drawn, root)
            waiting = waiting[scores[waiting, 1 - first] < bounds[waiting, 1 - first]]
        self.times = means + scales * scores

    def _mixtures(self, weights: Floats, theta: Floats, beta: Floats, sigma: Floats) -> Mixtures:
        """Draw the process, without its nugget, at both arms' profiles given θ."""
        design = self.sampler.patients.design
        cross = self._kernel(self.profiles, design)
        left = self._kernel(self.profiles, self.profiles) - cross @ self.precision @ cross.T
        variances, directions = np.linalg.eigh(left)
        root = directions * np.sqrt(np.maximum(variances, 0))
        means = self.profiles @ (beta + self.sampler.prior_mean.T)
        means += cross @ self.precision @ (theta - design @ beta)
        means += root @ self.rng.standard_normal(means.shape)
        covariances = sigma + self.sampler.hyper.nugget_variance * np.eye(2)
        return Mixtures(
            weights[:, None],
            means.swapaxes(1, 2).astype(np.float32),
            covariances[:, None].repeat(weights.shape[1], axis=1),
        )

    def _kernel(self, first: Floats, second: Floats) -> Floats:
        prior = self.settings.prior
        distances = cdist(first, second, "sqeuclidean") / prior.length_scale**2
        return prior.amplitude**2 * np.exp(-distances)

    def _normal(self, mean: Floats, covariance: Floats) -> Floats:
        return mean + np.linalg.cholesky(covariance) @ self.rng.standard_normal(len(mean))

    def _above(self, bounds: Floats) -> Floats:
        return -ndtri_exp(log_ndtr(-bounds) - self.rng.standard_exponential(len(bounds)))
