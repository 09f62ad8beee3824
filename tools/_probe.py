"""Runs inside a notebook's kernel: makes deprecations fatal, moves the explorers' controls, measures cost."""

import base64
import gc
import os
import sys
import time
import timeit
import warnings
from collections.abc import Iterator
from functools import partial

import psutil

from cec_lib.course._explorer import Explorer
from cec_lib.course._render import Frame

_shown: list[tuple[Explorer, Frame]] = []


def start() -> None:
    """Call before the first cell."""
    os.environ["CEC_QUIET"] = "1"
    for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
        warnings.simplefilter("error", category)
    warnings.filterwarnings("ignore", ".*`do_shutdown`")  # ipykernel's complaint about its own method
    show = Explorer.show

    def record(self: Explorer) -> None:
        _shown.append((self, self.frame))
        show(self)

    Explorer.show = record


def cost() -> dict[str, float]:
    """The kernel's CPU seconds and peak megabytes so far."""
    if sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"seconds": time.process_time(), "megabytes": peak / 1e6}


def drive() -> list[dict[str, object]]:
    """Call after the last cell. Moves every control of every explorer, and reports each frame."""
    return [
        {"explorer": number, **frame}
        for number, (explorer, first) in enumerate(_shown, 1)
        for frame in _frames(explorer, first)
    ]


def redraw(times: int) -> list[list[float]]:
    """The CPU seconds of `times` more frames of each explorer, with its controls where they stand."""
    seconds = partial(timeit.repeat, timer=time.process_time, setup=gc.enable, repeat=times, number=1)
    return [seconds(partial(explorer._redraw, None)) for explorer, _ in _shown]


def _frames(explorer: Explorer, first: Frame) -> Iterator[dict[str, object]]:
    """Both ends of each slider and every entry of each menu, one control at a time; then the start again."""
    for name, control in explorer.controls.items():
        last = len(control.values) - 1
        stops = [0, last] if control.kind == "slider" else range(last + 1)
        moved = [_move(explorer, name, stop) for stop in stops if stop != control.start]
        yield from moved
        if name != list(explorer.controls)[-1]:
            explorer.inputs[name].unobserve(explorer._redraw, "index")  # go back without paying for a frame
            explorer.inputs[name].index = control.start
            explorer.inputs[name].observe(explorer._redraw, "index")
    again = _move(explorer, name, control.start)
    if not again["problem"] and explorer.frame != first:
        again["problem"] = (
            "the starting picture has changed since its cell ran: "
            "the noise has no fixed seed, or a later cell rebinds a name that the drawing uses"
        )
    yield again


def _move(explorer: Explorer, name: str, stop: int) -> dict[str, object]:
    began = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        explorer.inputs[name].index = stop
    trouble = explorer.error or (caught[0].message if caught else None)
    return {
        "settings": explorer.settings(),
        "seconds": time.process_time() - began,
        "problem": f"{type(trouble).__name__}: {trouble}" if trouble else "",
        "png": base64.b64encode(explorer.picture.value).decode("ascii"),
        "readout": explorer.frame.readout,
    }
