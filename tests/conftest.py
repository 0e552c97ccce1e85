import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make test`; `make test-slow` runs it")


@pytest.fixture(scope="session")
def simulation():
    """A clean scan of a bald person with a neutral face."""
    from fit_truth import simulated

    return simulated()
