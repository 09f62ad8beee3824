"""Carry a study to another process, so that it runs there the very policy that it would run here."""

import pickle
import uuid
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

_at_home: WeakValueDictionary[str, Any] = WeakValueDictionary()  # the jobs that this process has under way


class StalePolicyError(RuntimeError):
    """A worker's copy of the policy does not act as the caller's does."""


class Parcel:
    """Stands in for a job. The job travels as bytes, which only a worker opens.

    Opening them at home, as Dask would, makes cloudpickle rewrite the policy's class and freeze its globals.
    """

    def __init__(self, job: Any) -> None:
        import cloudpickle

        self.key = uuid.uuid4().hex  # also keeps an executor from reusing an earlier study's results
        _at_home[self.key] = job
        self.content: bytes | None = None
        try:
            pickled = cloudpickle.dumps(job)
        except Exception:  # anything can come out of an object that cannot be pickled
            return
        sample = job.sample()
        repeatable = np.array_equal(sample, job.sample())  # not so if it draws random numbers of its own
        self.content = pickle.dumps((pickled, sample if repeatable else None))

    def __call__(self, *arguments: Any) -> Any:
        job = _at_home.get(self.key) or _open(self.key, self.content)
        return job(*arguments)


@lru_cache(maxsize=1)
def _open(key: str, content: bytes | None) -> Any:
    if content is None:
        raise ValueError(
            "The policy cannot be pickled, so it cannot go to another process. "
            "Leave the executor out, or keep files, locks and generators out of the policy."
        )
    pickled, sample = pickle.loads(content)
    job = pickle.loads(pickled)
    # What lives in a module travels by name alone, and the worker's module may hold other code or settings.
    if sample is not None and not np.allclose(job.sample(), sample, rtol=1e-4, atol=1e-9 * sample[0, 1]):
        raise StalePolicyError(
            "On a worker the policy acts differently than it does here. Its module there has older code, or "
            "lacks a global that you changed. Keep settings in the policy's attributes, and restart the "
            "workers after changing its code or upgrading cec_lib."
        )
    return job
