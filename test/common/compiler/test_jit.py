import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from landmark_cover.common.compiler import signatures

PLAN = """
from landmark_cover import Settings, load_map, plan
from landmark_cover.geometry.mesh import locate
print(plan(load_map('demo'), Settings(comm_range=6)).nodes.tolist())
print(sorted({'get_call_template', 'load_overload'} & {*vars(locate), *vars(locate._cache)}))
"""

pytestmark = pytest.mark.skipif(os.environ.get('NUMBA_DISABLE_JIT') == '1', reason='no compiler')


def run(*arguments, **environment):
    return subprocess.check_output(
        [sys.executable, *arguments], env=os.environ | environment, text=True
    )


@pytest.mark.slow
def test_the_plan_is_the_same_without_the_patches_to_numba(tmp_path):
    plain = {'NUMBA_CACHE_DIR': str(tmp_path), 'LANDMARK_COVER_PLAIN_NUMBA': '1'}
    compiled, cached = (run('-c', PLAN, **plain).splitlines() for _ in range(2))
    assert compiled == cached == [run('-c', PLAN).splitlines()[0], '[]']
    receipts = {path.name.split('.')[1] for path in tmp_path.rglob('*.done')}
    assert receipts >= {name.split('.')[-1] for name in signatures.kernels_of('plan')}


def test_a_new_kernel_can_call_one_that_came_from_the_cache():
    code = """
import numba, numpy as np
from landmark_cover.common.compiler.precompile import precompile
from landmark_cover.model.spacing import has_room, spatial_hash
precompile('plan', 'paper')
fits = numba.njit(lambda taken, x: has_room(taken, -1, x, 0.0))
taken = spatial_hash(np.zeros((1, 4)), 1, 1.0)
print(sum(has_room.stats.cache_hits.values()), fits(taken, 0.5), fits(taken, 1.5))
"""
    run('-c', code)
    assert run('-c', code).split() == ['1', 'False', 'True']


def test_the_recorded_signatures_are_those_in_use():
    assert 'the kernels are ready' in run('-m', 'landmark_cover', 'compile')
    found = run(Path(__file__).with_name('record_signatures.py'))
    assert json.loads(found) == json.loads(signatures.FILE.read_text()), 'run make signatures'


def test_compiling_can_be_cancelled(tmp_path):
    code = """
import pytest
from landmark_cover import Cancelled, load_map, plan
def stop(stage, done):
    if done > 0:
        raise Cancelled(stage)
print(pytest.raises(Cancelled, plan, load_map('demo'), progress=stop).value)
"""
    assert run('-c', code, NUMBA_CACHE_DIR=str(tmp_path)).startswith('compiling kernels')
    assert 0 < len(list(tmp_path.rglob('*.done'))) < len(signatures.kernels_of('plan'))
