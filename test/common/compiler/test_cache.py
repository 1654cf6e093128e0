import os
import resource
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.environ.get('NUMBA_DISABLE_JIT') == '1', reason='no compiler')

FILES = {
    'parts': 'from typing import NamedTuple\nSTEP = 1\nclass Pair(NamedTuple):\n a: int\n b: int',
    'callee': """
from landmark_cover.common.compiler.jit import inner
from .parts import STEP, Pair
@inner
def stepped(pair):
    return pair.a + STEP
""",
    'caller': """
from landmark_cover.common.compiler.jit import kernel
from .callee import stepped
@kernel
def twice(pair):
    return 2 * stepped(pair)
""",
    '__main__': """
from .caller import twice
from .parts import Pair
print(twice(Pair(a=10, b=20)), 'compiled' if twice.stats.cache_misses else 'loaded')
""",
}


@pytest.fixture
def run(tmp_path):
    (tmp_path / 'toy').mkdir()
    for name, text in FILES.items():
        (tmp_path / 'toy' / f'{name}.py').write_text(text)

    def run(most_bytes=-1, **environment):
        return subprocess.check_output(
            [sys.executable, '-B', '-m', 'toy'],
            cwd=tmp_path,
            env={**os.environ, 'NUMBA_CACHE_DIR': str(tmp_path), **environment},
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, -1)),
        ).strip()

    return run


def test_a_kernel_follows_the_constants_and_tuples_that_its_callees_import(run, tmp_path):
    parts = tmp_path / 'toy' / 'parts.py'
    assert run() == '22 compiled'
    parts.write_text(FILES['parts'] + '\n# a remark')
    assert run() == '22 loaded'
    parts.write_text(FILES['parts'].replace('STEP = 1', 'STEP = 2'))
    assert run() == '24 compiled'
    parts.write_text(FILES['parts'].replace(' a: int\n b: int', ' b: int\n a: int'))
    assert run() == '22 compiled'


def test_a_damaged_cache_is_mended_and_a_full_disk_is_borne(run, tmp_path):
    assert (run(most_bytes=1000), run()) == ('22 compiled', '22 compiled')
    for suffix in ('nbi', 'nbc'):
        (path,) = tmp_path.rglob(f'*.{suffix}')
        path.write_bytes(path.read_bytes()[:64].ljust(path.stat().st_size, b'\0'))
        assert run() == '22 compiled'
    assert run() == '22 loaded'
