import numpy as np

from landmark_cover.common.compiler import intrinsics
from landmark_cover.common.compiler.jit import kernel


def test_vector_code_matches_the_python_beside_it():
    @kernel
    def compiled(points, numbers):
        bits = intrinsics.wedge_bits(points, 1, numbers)
        return bits, intrinsics.popcount(bits)

    rng = np.random.default_rng(0)
    points = rng.uniform(0, 12, (2, 2, intrinsics.WORD)).astype(np.float32)
    found = set()
    for _ in range(100):
        numbers = (*rng.uniform(0, 12, 2), *rng.normal(size=4), 90.0)
        bits = intrinsics.wedge_bits(points, 1, numbers)
        assert compiled(points, numbers) == (bits, intrinsics.popcount(bits))
        found.add(bits)
    assert len(found) > 20
