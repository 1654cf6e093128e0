import pytest

from landmark_cover.planning.warm_up import warm_up_for_robots


@pytest.fixture(scope='session', autouse=True)
def _kernels():
    """Compile once, so that the processes that tests start find the cache full."""
    warm_up_for_robots()
