"""The tuned CEC's estimator: sparse Bayesian least squares, after Tipping's relevance vector machine."""

import numpy as np

from .inputs import Array

ROUNDS, KEEP = 4, 0.3  # of the sparse fit: see `Belief.sharpen`
MODELS, WIDE = 4, 0.2  # the plausible models, and the share of their variance that is plain least squares'


class Belief:
    """A Gaussian posterior for the unknown columns of [A B], one row at a time.

    Its prior takes the entries as independent, with means `centre` and variances `variance`.
    """

    def __init__(
        self, gram: Array, cross: Array, noise: Array, free: slice, centre: Array, variance: Array
    ) -> None:
        self.free, self.centre = free, centre
        self.data = (gram + 1e-12 * np.diag(gram.diagonal()))[free, free] / noise[:, None, None]
        self.pull = (cross - centre @ gram)[:, free] / noise[:, None]
        self.refit(variance[:, free])
        self.wide = self.root
        explained = np.sum((2 * cross - centre @ gram) * centre / noise[:, None])
        self.score = explained + np.vdot(self.pull, self.shift)  # the higher, the better it fits the data

    def refit(self, variance: Array) -> None:
        """Do a ridge regression for each row. Row i's error has covariance root[i]ᵀ root[i]."""
        precision = self.data + np.eye(variance.shape[1]) / variance[:, None, :]
        self.root = np.linalg.inv(np.linalg.cholesky(precision))
        self.shift = ((self.root @ self.pull[:, :, None]).transpose(0, 2, 1) @ self.root)[:, 0]

    def sharpen(self) -> Array:
        """Return the model, after letting each entry's fitted size set its prior variance a few times.

        An entry that the data cannot tell from the centre is drawn to it, and a large one is left alone.
        A's diagonal is drawn only gently: under a fixed gain, a 1 there and a wrong B can explain any data.
        """
        diagonal = np.eye(*self.centre.shape)[:, self.free]
        floor = 0.5 * diagonal * (self.wide**2).sum(axis=1)
        for _ in range(ROUNDS):
            self.refit((1 + diagonal) * (self.shift**2 + KEEP * (self.root**2).sum(axis=1)) + floor)
        model = self.centre.copy()
        model[:, self.free] += self.shift
        return model

    def errors(self, rng: np.random.Generator, mix: Array) -> Array:
        """Draw a few errors that the model might have. `mix` correlates the rows as the noise does."""
        sharp, wide = (mix @ rng.standard_normal((2, MODELS, *self.shift.shape)))[..., None, :]
        blend = (1 - WIDE) ** 0.5 * sharp @ self.root + WIDE**0.5 * wide @ self.wide
        errors = np.zeros((MODELS, *self.centre.shape))
        errors[..., self.free] = blend[:, :, 0]
        return errors

    def variance(self, regressors: Array, wide: float = WIDE) -> Array:
        """Return the variance of each state's prediction, over regressors (x, u) with this covariance."""
        M = regressors[self.free, self.free]
        sharp, plain = ((each @ M * each).sum(axis=(1, 2)) for each in (self.root, self.wide))
        return np.asarray((1 - wide) * sharp + wide * plain)
