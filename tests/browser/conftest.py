import pytest

from tools import _browser


@pytest.fixture(scope="module")
def browser():
    try:
        with _browser.chromium() as browser:
            yield browser
    except _browser.NoBrowser as reason:
        pytest.skip(str(reason))
