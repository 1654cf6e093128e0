import numpy as np
import pytest
from clouds import write_pcd

from landmark_cover import Cloud, InputError, load_cloud, load_map
from landmark_cover.common import limits

POINTS = np.round(np.random.default_rng(0).uniform(-5, 5, (400, 3)), 1).astype(np.float32)


def write_ply(path, points, encoding, faces=()):
    head = [
        f'ply\nformat {encoding} 1.0\nelement vertex {len(points)}',
        *(f'property float {name}' for name in 'xyz'),
        *([f'element face {len(faces)}\nproperty list uchar int vertex_indices'] if faces else []),
        'end_header\n',
    ]
    rows = [*points.tolist(), *([len(face), *face] for face in faces)]
    body = ''.join(' '.join(map(str, row)) + '\n' for row in rows).encode()
    if encoding != 'ascii':
        body = points.astype('>f4' if 'big' in encoding else '<f4').tobytes()
    path.write_bytes('\n'.join(head).encode() + body)
    return path


@pytest.fixture(
    params=[
        'pcd ascii',
        'pcd binary',
        'pcd binary_compressed',
        'ply ascii',
        'ply binary_little_endian',
        'ply binary_big_endian',
    ]
)
def saved(request, tmp_path):
    kind, encoding = request.param.split()
    path = tmp_path / f'cloud.{kind}'
    (write_pcd if kind == 'pcd' else write_ply)(path, np.vstack([POINTS, [np.nan] * 3]), encoding)
    return path


def test_each_encoding_gives_the_finite_points(saved):
    assert load_cloud(saved).points == pytest.approx(POINTS, abs=1e-5)


@pytest.mark.parametrize('share', [0.01, 0.3, 0.62, 0.9])
def test_a_file_that_is_cut_short_is_refused(saved, share):
    data = saved.read_bytes()
    saved.write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=r'cloud\.p..: .*(cut short|neither a PCD)'):
        load_cloud(saved)


def test_damage_gives_a_cloud_or_a_clear_error(saved):
    data, rng, refused = saved.read_bytes(), np.random.default_rng(1), 0
    for _ in range(60):
        damaged = bytearray(data)
        damaged[rng.integers(220)] = rng.choice(list(b'019- \nxF\xff'))
        saved.write_bytes(damaged)
        try:
            assert np.isfinite(load_cloud(saved).points).all()
        except InputError:
            refused += 1
    assert refused


def test_the_limit_is_checked_from_the_header(saved, monkeypatch):
    monkeypatch.setattr(limits, 'MAX_CLOUD_POINTS', 100)
    saved.write_bytes(saved.read_bytes()[:300])
    with pytest.raises(InputError, match='401 points, over the limit of 100; thin it'):
        load_cloud(saved)


def test_ascii_may_have_tabs_trailing_spaces_and_windows_line_ends(tmp_path):
    write_pcd(path := tmp_path / 'cloud.pcd', POINTS, 'ascii')
    head, body = path.read_bytes().split(b'ascii\n')
    body = body.replace(b' ', b'\t').replace(b'\n', b' \n')
    path.write_bytes((head + b'ascii\n' + body).replace(b'\n', b'\r\n'))
    assert load_cloud(path).points == pytest.approx(POINTS, abs=1e-5)


def test_the_faces_of_a_mesh_are_filled_with_points(tmp_path):
    corners = np.array([(0, 0, 0), (2, 0, 0), (2, 0, 2), (0, 0, 2)], float)
    points = load_cloud(write_ply(tmp_path / 'wall.ply', corners, 'ascii', [(0, 1, 2, 3)])).points
    assert np.histogram2d(*points[:, ::2].T, 10, [(0, 2)] * 2)[0].min() > 10


def test_other_things_are_refused_by_name(tmp_path):
    (path := tmp_path / 'cloud.pcd').write_text('1 2 3')
    with pytest.raises(InputError, match='neither a PCD nor a PLY'):
        load_cloud(path)
    with pytest.raises(InputError, match='give it as cloud'):
        load_map(path)
    with pytest.raises(InputError, match='cannot be read'):
        load_cloud(tmp_path)
    with pytest.raises(InputError, match='no point with a finite'):
        Cloud(np.full((3, 3), np.nan))
    with pytest.raises(InputError, match='three columns'):
        Cloud(np.zeros((3, 2)))
