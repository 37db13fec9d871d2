import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from backends import known_backends
from tests.support import Family

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and would pass that on to the processes under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=list(known_backends()))
def backend(request):
    if not known_backends()[request.param].installed:
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("CPARENA_DATA"):
        pytest.skip("CPARENA_DATA does not name the benchmark folder")
    return Path(os.environ["CPARENA_DATA"]).resolve()


@pytest.fixture
def family():
    started = Family()
    yield started
    for process in started.living():
        process.kill()
