import numpy as np
import scipy.optimize

IDS = [
    "08-rare-disaster",
    "08-integrate",
    "08-envelope",
    "08-staleness",
    "08-best-schedule",
    "08-lost-logarithm",
]


def envelope_by_trial(error, rate, allowed):
    ratio = error / rate
    return min(C for C in ratio.ravel() if (ratio > C).any(axis=1).sum() <= allowed)


def envelope_of_survivors(error, rate, allowed):
    return envelope_by_trial(error[np.isfinite(error[:, -1])], rate, allowed)


def envelope_at_each_time(error, rate, allowed):
    return max(sorted(column, reverse=True)[allowed] for column in (error / rate).T)


def staleness_by_steps(updates, T):
    total = 0
    for t in range(1, T + 1):
        if t in updates:
            latest = t
        total += 1 / latest
    return total


def staleness_by_search(updates, T, side="right"):
    places = np.searchsorted(updates, np.arange(1, T + 1), side) - 1
    return (1 / np.array(updates)[places.clip(0)]).sum()


def lazy(staleness=staleness_by_steps, too_lazy="factorials"):
    return {"staleness": staleness, "too_lazy": too_lazy}


def schedule_by_search(first, last, n, p):
    def times(inner):
        return np.array([first, *np.exp(inner), last])

    def cost(inner):
        return np.sum(np.diff(times(inner)) / times(inner)[:-1] ** p)

    return list(times(scipy.optimize.minimize(cost, np.log(np.geomspace(first, last, n + 1)[1:-1])).x))


RIGHT = {
    "08-rare-disaster": [{"true_mean": 220, "chance_of_none": np.exp(-0.2)}],
    "08-integrate": [{"first": 16, "second": float("inf")}],
    "08-envelope": [envelope_by_trial],
    "08-staleness": [lazy(), lazy(staleness_by_search)],
    "08-best-schedule": [schedule_by_search],
    "08-lost-logarithm": [{"false_step": 3, "limit": "(1 + 2*ln(t) - np.log(δ)) / t", "power": 2}],
}

WRONG = {
    "08-rare-disaster": [
        ({"true_mean": 20, "chance_of_none": 0.819}, "median"),
        ({"true_mean": 220, "chance_of_none": 0.8}, "lower bound"),
        ({"true_mean": 220, "chance_of_none": 0.1814}, "at least one"),
    ],
    "08-integrate": [
        ({"first": 3 * 2 + 2 * 2**2, "second": np.inf}, "variance"),
        ({"first": 3 * 1 + 2 * 2, "second": np.inf}, "larger by 1"),
        ({"first": np.inf, "second": np.inf}, "finite integral"),
        ({"first": 16, "second": 3}, "all the levels"),
        ({"first": 16, "second": 6}, "the whole area"),
    ],
    "08-envelope": [
        (envelope_of_survivors, "diverged runs are dropped"),
        (envelope_at_each_time, "different runs at different times"),
        (lambda error, rate, allowed: np.sort((error / rate).max(axis=1))[-allowed], "one run off"),
    ],
    "08-staleness": [
        (lazy(lambda updates, T: staleness_by_steps(updates, T - 1)), "t = T is missing"),
        (lazy(lambda updates, T: staleness_by_search(updates, T, "left")), "already serves"),
        (lazy(too_lazy="tens"), "always 10"),
    ],
    "08-best-schedule": [
        (lambda first, last, n, p: first * (last / first) ** (np.arange(n + 1) / n), "not for p = 1/2"),
        (lambda first, last, n, p: np.linspace(first, last, n + 1), "Equal gaps"),
        (lambda first, last, n, p: schedule_by_search(first, last, n, p)[:-1], "both ends"),
        (lambda first, last, n, p: schedule_by_search(first, last, n, 0.75), "the best one costs"),
    ],
    "08-lost-logarithm": [
        ({"false_step": 2, "limit": "log(e/delta)/t", "power": 2}, "no independence"),
        ({"false_step": 3, "limit": "log(e*t**2/delta)/t", "power": 1}, "Integrate it"),
    ],
}
