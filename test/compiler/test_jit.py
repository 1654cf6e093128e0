import os
import subprocess
import sys

import pytest

PLAN = """
from landmark_cover import Settings, load_map, plan
from landmark_cover.geometry.mesh import locate
print(plan(load_map('demo'), Settings(comm_range=6)).nodes.tolist())
print(sorted({'get_call_template', 'load_overload'} & {*vars(locate), *vars(locate._cache)}))
"""
HIDE = """
from landmark_cover.compiler import jit
jit.PRIVATE = dict.fromkeys(jit.PRIVATE, 'moved_elsewhere')
"""


@pytest.mark.skipif(os.environ.get('NUMBA_DISABLE_JIT') == '1', reason='the compiler is off')
def test_the_plan_is_the_same_when_numba_has_moved_the_parts_that_we_patch(tmp_path):
    def run(code, **environment):
        output = subprocess.check_output([sys.executable, '-c', code], env=os.environ | environment)
        return output.decode().splitlines()

    compiled, cached = (run(HIDE + PLAN, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert compiled == cached == [run(PLAN)[0], '[]']
