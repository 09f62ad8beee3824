"""Print the course's speed and memory figures, from one run. Use an otherwise idle machine."""

import argparse
import os

from tests.benchmarks import engine, lessons

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument("part", nargs="?", choices=["engine", "lessons"], help="the default is both")
part = parser.parse_args().part
os.environ["CEC_QUIET"] = "1"
for name, module in [("engine", engine), ("lessons", lessons)]:
    if part in (None, name):
        for line in module.report():
            print(line, flush=True)
        print()
