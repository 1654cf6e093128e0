import codecs

import numpy as np
import pytest
from PIL import Image
from samples import office

from landmark_cover import Grid, InputError, Origin, Settings, load_map, plan
from landmark_cover.maps.region import region_of

SHADES = np.array([[254, 205, 0, 128], [255, 254, 50, 200]], np.uint8)
TRINARY = [[0, 0, 100, -1], [0, -1, 100, -1]]  # bottom row first
YAML = (
    'image: {image}\nresolution: 0.05\norigin: [1.0, -2.0, 0.5]\nnegate: 0\n'
    'occupied_thresh: 0.65\nfree_thresh: 0.196\n'
)


def write(folder, text=YAML, image='map.png', picture=None, encoding='utf-8', name='map.yaml'):
    (picture or Image.fromarray(SHADES)).save(folder / image)
    (folder / name).write_bytes(text.format(image=image).encode(encoding))
    return folder / name


def assert_clean(path):
    grid = load_map(path)
    assert (grid.values.tolist(), grid.resolution, grid.origin) == (
        TRINARY,
        0.05,
        Origin(1, -2, 0.5),
    )


@pytest.mark.parametrize(
    ('image', 'mode'),
    [
        ('m.pgm', 'L'),
        ('m.bmp', 'L'),
        ('m.bmp', 'RGB'),
        ('m.png', 'P'),
        ('m.png', 'RGBA'),
        ('m.png', 'LA'),
        ('M.PNG', 'RGB'),
    ],
)
def test_image_formats(tmp_path, image, mode):
    assert_clean(write(tmp_path, image=image, picture=Image.fromarray(SHADES).convert(mode)))


def test_sixteen_bit_png(tmp_path):
    assert_clean(write(tmp_path, picture=Image.fromarray(SHADES.astype(np.uint16) * 257)))


@pytest.mark.parametrize(
    'data',
    [
        b'P2\n# a comment\n4 2\n255\n' + ' '.join(map(str, SHADES.ravel())).encode(),
        b'P2\r\n4 2\r\n1000\r\n996 803 0 500\r\n1000 996 196 784\r\n',
        b'P5 4 2 65535\n' + (SHADES.astype(np.uint16) * 257).astype('>u2').tobytes(),
    ],
)
def test_pgm_dialects(tmp_path, data):
    path = write(tmp_path, image='m.pgm')
    (tmp_path / 'm.pgm').write_bytes(data)
    assert_clean(path)


@pytest.mark.parametrize(
    ('old', 'new', 'values'),
    [
        ('negate: 0', 'mode: SCALE', [[0, 0, 100, 4], [0, 0, 100, 67]]),
        ('negate: 0', 'mode: Raw', [[-1, -1, 50, -1], [-1, -1, 0, -1]]),
        ('negate: 0', 'negate: true', [[100, 100, -1, 100], [100, 100, 0, -1]]),
        ('negate: 0', 'negate: 1', [[100, 100, -1, 100], [100, 100, 0, -1]]),
        ('0.196', '0', [[0, -1, 100, -1], [-1, -1, 100, -1]]),
        ('0.65', '1', [[0, 0, -1, -1], [0, -1, 100, -1]]),
    ],
)
def test_modes_and_thresholds(tmp_path, old, new, values):
    assert load_map(write(tmp_path, YAML.replace(old, new))).values.tolist() == values


def test_any_transparency_is_unknown(tmp_path):
    picture = Image.fromarray(
        np.array([[[255, 255, 255, 255], [255, 255, 255, 254], [0, 0, 0, 0]]], np.uint8)
    )
    assert load_map(write(tmp_path, picture=picture)).values.tolist() == [[0, -1, -1]]


@pytest.mark.parametrize(
    'encoding',
    ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'cp1252', 'mac_roman'],
)
def test_encodings_with_an_accented_name(tmp_path, encoding):
    assert_clean(
        write(
            tmp_path,
            YAML.replace('\n', '\r\n'),
            'étage 1.png',
            encoding=encoding,
            name='Étage 1.YML',
        )
    )


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('0.05', '5e-2'),
        ('0.05', '"0.05"'),
        (': 0.05', ':\t0.05  # metres'),
        ('[1.0, -2.0, 0.5]', "\n- 1\n- '-2'\n- .5"),
        ('{image}', '/home/someone/maps/{image}'),
        ('{image}', r'C:\maps\{image}'),
        ('{image}', 'MAP.PNG'),
        ('image:', '---\nimage:'),
    ],
)
def test_yaml_as_people_type_it(tmp_path, old, new):
    assert_clean(write(tmp_path, YAML.replace(old, new)))


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('0.05', '0', 'resolution is 0'),
        ('0.05', '.nan', 'resolution has'),
        ('0.05', '0,05', 'decimal point'),
        ('resolution', 'res', 'needs `resolution`'),
        (', 0.5]', ']', 'three numbers'),
        ('0.5]', '0.5', 'not valid YAML at line'),
        ('{image}', 'gone.png', "'gone.png' was not found"),
        ('{image}', 'map.yaml', 'is not an image'),
        ('negate: 0', 'mode: fuzzy', 'one of trinary'),
        ('negate: 0', 'negate: maybe', 'true or false'),
        ('0.196', '0.9', 'above occupied_thresh'),
        ('0.196', '19.6', 'from 0 to 1'),
        ('negate: 0', 'resolution: 1', 'given twice'),
        (YAML, '', 'empty'),
        (YAML, '- a', 'needs `image`'),
        (YAML, '[' * 99, 'nest more than'),
        (YAML, '- ' * 5000, 'not valid YAML'),
    ],
    ids=lambda text: text[:12],
)
def test_bad_yaml_names_its_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f'map.yaml: .*{message}'):
        load_map(write(tmp_path, YAML.replace(old, new)))


@pytest.mark.parametrize(
    ('data', 'message'),
    [
        (b'P5 40 40 255\n\0\0', 'cut short'),
        (b'', 'cut short'),
        (b'P2 2 2 255 1 2 x', 'cut short'),
        (b'P5 11000 11000 255\n', 'over the limit'),
        (b'P5 900000 900000 255\n', 'over the limit'),
    ],
)
def test_bad_images_are_refused_before_they_are_decoded(tmp_path, data, message):
    path = write(tmp_path, image='m.pgm')
    (tmp_path / 'm.pgm').write_bytes(data)
    with pytest.raises(InputError, match=message):
        load_map(path)


def test_wrong_kinds_of_file(tmp_path):
    write(tmp_path)
    (tmp_path / 'cut.yaml').write_bytes(codecs.BOM_UTF16_LE + b'i\0m')
    (tmp_path / 'map.bin').write_bytes((tmp_path / 'map.png').read_bytes())
    for name, message in [
        ('none.png', 'No such file'),
        ('none.wkt', 'No such file'),
        ('.', 'is a folder'),
        ('cut.yaml', 'cut short'),
        ('map.bin', 'not a text file'),
    ]:
        with pytest.raises(InputError, match=message):
            load_map(tmp_path / name)


def test_the_grey_trap_is_warned_about_and_can_be_undone(tmp_path):
    shades = np.full((40, 80), 254, np.uint8)
    shades[:, 40:] = 205
    grid = load_map(write(tmp_path, YAML.replace('0.196', '0.25'), picture=Image.fromarray(shades)))
    trapped, mended = (region_of(grid, Settings(grey_is_unknown=flag)) for flag in (False, True))
    assert (trapped.area, mended.area) == pytest.approx((8, 4))
    assert 'grey_is_unknown' in trapped.warnings[0]
    assert [text for text in mended.warnings if 'yaw' not in text] == []


def test_free_threshold():
    grid = Grid(np.array([[0, 25, 26, 60, 100, -1]]), 1.0)
    assert [region_of(grid, Settings(free_threshold=value)).area for value in (0, 25, 99)] == [
        1,
        2,
        4,
    ]
    with pytest.raises(InputError, match='no free space'):
        region_of(Grid(np.full((3, 3), -1), 1.0), Settings())


def test_a_value_that_would_wrap_round_to_free_is_refused():
    with pytest.raises(InputError, match='from 0 to 256; give -1 to 100'):
        Grid(np.array([[0, 256]]), 1.0)


def test_despeckle_is_suggested_and_spares_diagonal_walls():
    cells = office().values.copy()
    cells[np.arange(80, 95), np.arange(120, 135)] = 100
    clean = region_of(Grid(cells.copy(), 0.1), Settings()).area
    cells[5:25:6, 5:45:4] = 100
    speckled, mended = (plan(Grid(cells, 0.1), Settings(despeckle=size)) for size in (0, 4))
    assert any('set despeckle' in text for text in speckled.warnings)
    assert mended.area == pytest.approx(clean)
    assert speckled.area == pytest.approx(clean - 0.4)


def test_too_many_corners_are_refused():
    with pytest.raises(InputError, match=r'corners, over the limit.*despeckle'):
        region_of(Grid(np.indices((1500, 1500)).sum(0) % 2 * 100, 0.1), Settings())
