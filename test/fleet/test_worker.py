import pytest

from landmark_cover.fleet import worker


@pytest.mark.parametrize('is_cold', [False, True])
def test_compiling_is_announced_only_when_it_happens(monkeypatch, is_cold):
    monkeypatch.setattr(worker, 'cache_is_empty', lambda: is_cold)
    lines = []
    worker.Worker(lambda *_: {}, lambda: None, lines.append)
    assert [line.split(':')[0] for line in lines] == (['compiling kernels'] if is_cold else [])
