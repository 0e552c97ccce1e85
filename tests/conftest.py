import os

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make test`; `make test-slow` runs it")
    config.addinivalue_line("markers", "posix: needs POSIX's signals, pipes, links or names")


def pytest_runtest_setup(item):
    if os.name != "posix" and item.get_closest_marker("posix"):
        pytest.skip("Windows lacks what it needs, or allows that only to administrators.")


@pytest.fixture(scope="session")
def simulation():
    """A clean scan of a bald person with a neutral face."""
    from fit_truth import simulated

    return simulated()
