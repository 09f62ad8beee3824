"""The examples in the README, the library's page and the docstrings run."""

import doctest
import re
from pathlib import Path

import pytest

import cec_lib as cec

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_a_pages_code_runs_and_prints_what_it_says(page, capsys):
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))
    code = "\n".join(block for block in blocks if "distributed" not in block)
    exec(code, {})
    promised = re.findall(r"(?m)^# (<.*>)$", code)
    assert promised
    assert set(promised) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("thing", [cec.simulate, cec.monte_carlo, cec.CEC.start])
def test_a_docstrings_example(thing):
    (example,) = doctest.DocTestFinder().find(thing)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted
    assert not result.failed
