"""Point clouds, and the PCD and PLY files that hold them."""

import itertools
import os
import re
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.files import protect
from landmark_cover.common.text_files import about
from landmark_cover.errors import InputError

_HEAD = 2**16  # bytes in which a header must end
_MESH_SPACING = 0.03  # metres between the points that are drawn from the faces of a mesh
_THIN = 'thin it to one point in each 5 cm, as pcl_voxel_grid does'
_CUT_SHORT = 'the file is cut short or damaged; save or copy it again'


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points (n, 3) in metres. Those that are not finite are dropped. No frame means the map's."""

    points: Array
    frame: str = ''

    def __post_init__(self) -> None:
        points = np.asarray(self.points)
        if points.ndim != 2 or points.shape[1] != 3 or points.dtype.kind not in 'fiu':
            raise InputError('a cloud must be an array of numbers with three columns: x, y and z')
        check_count(len(points))
        is_finite = np.isfinite(points).all(1)
        if not is_finite.any():
            raise InputError('the cloud has no point with a finite x, y and z; save it again')
        object.__setattr__(self, 'points', points if is_finite.all() else points[is_finite])


def check_count(points: int) -> None:
    if points > limits.MAX_CLOUD_POINTS:
        raise InputError(
            f'the cloud has {points:,} points, over the limit of {limits.MAX_CLOUD_POINTS:,}; '
            + _THIN
        )


def load_cloud(path: str | Path) -> Cloud:
    """Read a PCD file (ascii, binary or binary_compressed) or a PLY file."""
    path = Path(os.path.expanduser(path))
    with about(path):
        try:
            with path.open('rb') as file:
                cloud = Cloud(_read(file, path.stat().st_size))
        except OSError as error:
            raise InputError(f'cannot be read ({error.strerror}); check the path') from None
    protect(path)
    return cloud


def _read(file: BinaryIO, size: int) -> Array:
    if size > limits.MAX_CLOUD_BYTES:
        raise InputError(f'larger than the limit of {limits.MAX_CLOUD_BYTES // 2**30} GiB; {_THIN}')
    head = file.read(_HEAD)
    file.seek(0)
    is_ply = head.lower().startswith(b'ply')
    if not is_ply and not re.search(rb'^FIELDS\s', head, re.M):
        raise InputError(
            'this is neither a PCD nor a PLY file; convert it, for example with CloudCompare or '
            '`pdal translate`'
        )
    end = re.search(rb'^end_header\s*?\n' if is_ply else rb'^DATA .*\n', head, re.M)
    if end is None:
        raise InputError(f'its header has no end: {_CUT_SHORT}')
    header = head[: end.end()].decode('latin-1')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')
            return _read_ply(file, header, size) if is_ply else _read_pcd(file, header, size)
    except InputError:
        raise
    # The libraries have no error of their own, and raise whatever the damage leads to.
    except (ValueError, LookupError, TypeError, RuntimeError, OverflowError, struct.error):
        raise InputError(_CUT_SHORT) from None


def _read_pcd(file: BinaryIO, header: str, size: int) -> Array:
    import pypcd4  # slow to import

    try:
        described = pypcd4.MetaData.parse_header(header.splitlines())
    except (ValueError, IndexError):
        raise InputError(
            'its header is not that of a PCD file of version 0.7; save it again with PCL'
        ) from None
    check_count(described.points)
    _check_fields(described.fields)
    record = described.build_dtype()
    if not described.points:
        return np.empty((0, 3))
    file.seek(len(header))
    if described.data == pypcd4.Encoding.ASCII:  # pypcd4 takes only single spaces between numbers
        columns = [(record.names or ()).index(name) for name in 'xyz']
        points = np.loadtxt(file, usecols=columns, ndmin=2)
        _check_held(len(points), described.points)
        return points
    needed = described.points * record.itemsize
    if described.data == pypcd4.Encoding.BINARY:
        _check_held((size - len(header)) // record.itemsize, described.points)
    elif struct.unpack('<II', file.read(8))[1] != needed or needed > limits.MAX_CLOUD_BYTES:
        raise InputError(_CUT_SHORT)
    file.seek(0)
    rows = pypcd4.PointCloud.from_fileobj(file).pc_data  # type: ignore[arg-type]
    return np.column_stack([rows[name] for name in 'xyz'])


def _read_ply(file: BinaryIO, header: str, size: int) -> Array:
    from trimesh.exchange.ply import load_ply  # slow to import

    counts = {name: int(n) for name, n in re.findall(r'^element\s+(\w+)\s+(\d+)', header, re.M)}
    check_count(max(counts.values(), default=0))
    if not counts.get('vertex'):
        return np.empty((0, 3))
    _check_fields(tuple(re.findall(r'^property\s+\w+\s+(\w+)', header, re.M)))
    if sum(counts.values()) > size:
        raise InputError(_CUT_SHORT)
    found = load_ply(file, fix_texture=False, skip_materials=True)
    points, faces = np.asarray(found['vertices']), found.get('faces')
    _check_held(len(points), counts['vertex'])
    return points if faces is None or not len(faces) else _on_faces(points, faces)


def _on_faces(corners: Array, faces: Array) -> Array:
    """Points all over a mesh: its corners alone would leave a flat wall empty."""
    import trimesh

    mesh = trimesh.Trimesh(corners, faces, process=False)
    count = int(np.nansum(mesh.area_faces) / _MESH_SPACING**2)
    if count > limits.MAX_CLOUD_POINTS:
        raise InputError(
            f'its mesh has {mesh.area:,.0f} m² of surface, which is too much to sample; check '
            'that it is in metres, or crop it'
        )
    weights = np.nan_to_num(mesh.area_faces)
    sizes = itertools.repeat(10**6, count // 10**6)  # a batch at a time, to spare memory
    batches = (
        trimesh.sample.sample_surface(mesh, size, face_weight=weights, seed=seed)[0]
        for seed, size in enumerate([*sizes, count % 10**6 + 1])
    )
    return np.concatenate(list(batches))


def _check_fields(names: tuple[str, ...]) -> None:
    if not {*'xyz'} <= {*names}:
        raise InputError(f'its fields are {" ".join(names):.80}; a cloud needs x, y and z')


def _check_held(held: int, promised: int) -> None:
    if held < promised:
        raise InputError(f'it holds {held:,} of its {promised:,} points: {_CUT_SHORT}')
