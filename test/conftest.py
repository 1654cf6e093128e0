import pytest

from landmark_cover.pipeline.warm_up import warm_up


@pytest.fixture(scope='session', autouse=True)
def _kernels():
    """Compile once, so that the processes that tests start find the cache full."""
    warm_up(routes=True)
