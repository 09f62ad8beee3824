"""The results of many runs, and their statistics."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _inputs
from ._inputs import Array


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """Statistics over the runs of a study, at each recorded time.

    A diverged run counts as infinite, so it makes the mean infinite and leaves the median finite.

    Attributes
    ----------
    times : (n,) int array
    mean, stderr : (n,) arrays
        The mean and its standard error, which is infinite for a single run.
    median, low, high : (n,) arrays
        The median, and the two quantiles in `band`.
    band : (float, float)
    """

    times: NDArray[np.int64]
    mean: Array
    stderr: Array
    median: Array
    low: Array
    high: Array
    band: tuple[float, float]

    def __repr__(self) -> str:
        return (
            f"<Summary at t = {self.times[-1]:,}: mean {self.mean[-1]:.4g} ± {self.stderr[-1]:.2g}, "
            f"median {self.median[-1]:.4g}, {self.band[0]:.0%} to {self.band[1]:.0%} quantiles "
            f"{self.low[-1]:.4g} to {self.high[-1]:.4g}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What :func:`monte_carlo` keeps: one row for each run, one column for each recorded time.

    Attributes
    ----------
    times : (n,) int array
    regret, excess : (runs, n) arrays
        As in :class:`Run`. Infinite once a run has diverged.
    squared_error : (runs, n) array or None
        ‖A_t - A‖² + ‖B_t - B‖² in the Frobenius norm. None if the controller reports no estimate.
    adaptive : (runs, n) bool array
        Whether the learnt gain was played.
    commit_time : (runs,) array
        As in :class:`Run`, but infinite for a run that had not committed at T.
    diverged_at : (runs,) array
        When each run diverged; infinite if it did not.
    """

    times: NDArray[np.int64]
    regret: Array
    excess: Array
    squared_error: Array | None
    adaptive: NDArray[np.bool_]
    commit_time: Array
    diverged_at: Array

    @property
    def diverged(self) -> int:
        """The number of runs that diverged."""
        return int(np.isfinite(self.diverged_at).sum())

    def summary(
        self,
        of: Literal["excess", "regret", "squared_error"] = "excess",
        band: tuple[float, float] = (0.1, 0.9),
    ) -> Summary:
        """Return the mean with its standard error, the median and two quantiles of one quantity."""
        _inputs.one_of("of", of, ("excess", "regret", "squared_error"))
        levels = _inputs.real_array("band", band)
        if levels.shape != (2,) or not 0 <= levels[0] <= levels[1] <= 1:
            raise ValueError(
                f"band must be two rising levels between 0 and 1, such as (0.1, 0.9); got {band!r}."
            )
        values = getattr(self, of)
        if values is None:
            raise ValueError(
                'This study has no estimates. Give the controller a report() with "A_hat" or "B_hat".'
            )
        runs, lost = len(values), np.isinf(values)
        stderr = np.full(len(self.times), np.inf)
        if runs > 1:
            whole = ~lost.any(axis=0)
            stderr[whole] = values[:, whole].std(axis=0, ddof=1) / np.sqrt(runs)
        # NumPy's interpolation turns infinity into NaN, so a huge number stands in for it.
        quantiles = np.quantile(np.where(lost, 1e300, values), [levels[0], 0.5, levels[1]], axis=0)
        low, median, high = np.where(quantiles > 1e250, np.inf, quantiles)
        return Summary(self.times, values.mean(axis=0), stderr, median, low, high, (levels[0], levels[1]))

    def __repr__(self) -> str:
        excess = self.summary()
        return (
            f"<Study: {len(self.excess):,} runs, mean excess {excess.mean[-1]:.4g} ± {excess.stderr[-1]:.2g} "
            f"at t = {self.times[-1]:,}, {np.isfinite(self.commit_time).sum():,} committed, "
            f"{self.diverged:,} diverged>"
        )
