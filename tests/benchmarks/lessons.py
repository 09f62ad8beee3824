"""Each lesson's time and memory, and its explorers' frames, on one core where the system allows."""

import os
import statistics
import subprocess
import sys

import nbformat

from tools._execute import execute
from tools._pairs import notebooks


def report():
    subprocess.check_call([sys.executable, "-m", "cec_lib.engine"])
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    yield "| Lesson | Run All | Kernel memory | Default frame: median, worst | Worst frame at an end |"
    yield "|---" * 5 + "|"
    for path in notebooks(["lessons"]):
        done = execute(nbformat.read(path, 4), path.parent, drive=True, redraws=7)
        median, worst = max(map(statistics.median, done.redraws)), max(map(max, done.redraws))
        end = max(frame["seconds"] for frame in done.frames)
        cells = (
            f"{done.seconds:.1f} s | {done.megabytes:.0f} MB | {median:.2f} s, {worst:.2f} s | {end:.2f} s"
        )
        yield f"| {path.stem.replace('_', ' ')} | {cells} |"
