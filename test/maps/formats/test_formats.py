import math
import sys

import numpy as np
import pytest
from PIL import Image
from shapely import Point, box
from vector import dxf, says, write_layer

from landmark_cover import Grid, InputError, Settings, load_map, parse_shapes, plan
from landmark_cover.common import limits
from landmark_cover.common.files import write_atomically
from landmark_cover.maps.region import region_of

YAML = 'image: m.png\nresolution: 0.1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.196'
OUTLINE = [
    (0, 0, 400, 0),
    (490, 0, 1000, 0),
    (1000, 0, 1000, 600),
    (1000, 600, 0, 600),
    (0, 600, 0, 0),
]


def opened(path, **settings):
    return region_of(load_map(path), Settings(**settings))


def grid_file(folder, picture, text=YAML):
    picture.save(folder / 'm.png')
    (folder / 'm.yaml').write_text(text)
    return folder / 'm.yaml'


def test_colour_is_read_by_luma(tmp_path):
    yellow, pink, blue = (255, 255, 0), (255, 150, 255), (40, 40, 255)
    picture = Image.fromarray(np.array([[yellow, pink, blue]], np.uint8))
    assert load_map(grid_file(tmp_path, picture)).values.tolist() == [[0, -1, 100]]


@pytest.mark.parametrize(
    ('old', 'new', 'words'),
    [('0]', '-nan]', 'taken as 0'), ('0]', '.NaN]', 'taken as 0'), ('0]', '90]', 'radians')],
)
def test_odd_yaws_in_an_opencv_file(tmp_path, old, new, words):
    text = '%YAML:1.0\n---\n' + YAML.replace(old, new)
    found = opened(grid_file(tmp_path, Image.new('L', (20, 10), 255), text))
    assert found.area == pytest.approx(2)
    assert says(found, words)


def test_transparency_is_named_when_nothing_is_free(tmp_path):
    with pytest.raises(InputError, match='200 of its pixels are transparent'):
        opened(grid_file(tmp_path, Image.new('RGBA', (20, 10), (255, 255, 255, 200))))


def page():
    """A building of 3.8 x 2.8 m inside, on a larger page."""
    cells = np.zeros((80, 100), np.uint8)
    cells[10:40, 20:60], cells[11:39, 21:59] = 100, 0
    return cells


def test_the_margin_is_noticed_and_its_start_plans_the_inside():
    grid = Grid(page(), 0.1)
    (warning,) = region_of(grid, Settings()).warnings
    result = plan(grid, Settings(start=warning.split('set start to ')[1]))
    assert result.area == pytest.approx(3.8 * 2.8)
    assert not says(result, 'margin')
    walled = Grid(np.pad(page(), 1, constant_values=100), 0.1)
    assert region_of(walled, Settings()).warnings == ()


@pytest.mark.parametrize('ink_on_nothing', [False, True])
def test_a_bare_image(tmp_path, ink_on_nothing):
    ink = Image.fromarray(np.where(page()[::-1], 255, 0).astype(np.uint8))
    picture = Image.new('RGBA', ink.size, (0, 0, 0, 0) if ink_on_nothing else 'white')
    picture.paste('black', mask=ink)
    picture.save(tmp_path / 'plan.PNG')
    assert opened(tmp_path / 'plan.PNG', resolution=0.2, start=(8, 4)).area == pytest.approx(42.56)
    with pytest.raises(InputError, match='set resolution'):
        opened(tmp_path / 'plan.PNG')


def test_settings_for_another_kind_of_map_are_not_ignored_in_silence():
    assert says(opened('demo', resolution=1), 'resolution is ignored')
    assert says(opened('demo', only='level=1'), 'only is ignored')


@pytest.mark.parametrize(
    ('text', 'area'),
    [
        ('POLYGON((0 0,4 0,4 4,0 4,0 0))\n"POLYGON((4 0,\n8 0,8 2,4 2,4 0))";\nPOINT EMPTY', 24),
        ('CURVEPOLYGON(CIRCULARSTRING(0 0,4 0,0 0),(1 0,2 0,2 1,1 0))', 4 * math.pi - 0.5),
        (
            'CurvePolygonZ(CompoundCurveZ((0 0 1,4 0 1),CircularStringZ(4 0 1,2 2 1,0 0 1)))',
            2 * math.pi,
        ),
        ('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(2 0,0 2,0 -2),(0 -2,0 0,2 0)))', 3 * math.pi),
        ('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 -2,0 2,2 0),(2 0,0 0,0 -2)))', 3 * math.pi),
        (
            'MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING(0 0,4 0,0 0)),((9 0,9 1,8 1,9 0)))',
            4 * math.pi,
        ),
    ],
)
def test_wkt_in_lines_and_curves(text, area):
    assert region_of(parse_shapes(text), Settings()).area == pytest.approx(area, rel=3e-4)


def test_a_shapefile_and_all_its_parts_are_kept(tmp_path):
    shapes = [box(0, 0, 100, 50), box(10, 10, 20, 20)]
    path = write_layer(tmp_path / 'lot.shp', shapes, crs='EPSG:2263', TYPE=['lot', 'column'])
    found = opened(path)
    assert (found.area, found.crs) == (pytest.approx(4900 * 0.3048**2, rel=1e-4), 'EPSG:2263')
    with pytest.raises(InputError, match='would overwrite'):
        write_atomically(tmp_path / 'lot.dbf', b'')


def test_the_layers_of_a_geopackage(tmp_path):
    path = write_layer(tmp_path / 'town.gpkg', [box(0, 0, 50, 40)], 'site')
    write_layer(path, [box(5, 5, 15, 15)], 'buildings')
    write_layer(path, [box(20, 5, 22, 7)], 'ponds')
    assert opened(path).area == 1900
    assert says(opened(path), 'inside (layer=ponds)')
    assert opened(path, obstacles='buildings,ponds').area == 1896
    assert opened(path, only='layer=site').area == 2000


def test_a_drawing_has_lines_for_walls(tmp_path):
    walls = [('A-WALL', *line) for line in [*OUTLINE, (700, 0, 700, 600)]]
    others = [
        ('A-DOOR', 400, 0, 400, 90),
        ('DIMS', -200, -200, 1200, -200),
        ('0', 0, 300, 700, 300),
    ]
    (path := tmp_path / 'plan.dxf').write_text(dxf(5, *walls, *others))
    found = opened(path)
    assert (found.area, found.left_out) == pytest.approx((42, 18), rel=0.015)
    assert says(found, 'ignored 2 line(s) (layer=dims; layer=0)')
    assert opened(path, obstacles='layer=a-wall,0').area == pytest.approx(21, rel=0.015)
    assert opened(path, coordinates='inches').area == pytest.approx(42 * 2.54**2, rel=0.015)


def test_the_new_readers_keep_to_the_limits(tmp_path, monkeypatch):
    path = write_layer(tmp_path / 'round.gpkg', [Point(0, 0).buffer(9)])
    Image.new('L', (20, 20)).save(tmp_path / 'm.png')
    monkeypatch.setattr(limits, 'MAX_VERTICES', 50)
    monkeypatch.setattr(limits, 'MAX_CELLS', 50)
    with pytest.raises(InputError, match='more than 50 vertices'):
        load_map(path)
    with pytest.raises(InputError, match='more than 50 vertices'):
        parse_shapes('CURVEPOLYGON(CIRCULARSTRING(0 0,4 0,0 0))')
    with pytest.raises(InputError, match='over the limit of 50'):
        load_map(tmp_path / 'm.png')


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, 'pyogrio', None)
    (tmp_path / 'a.gpkg').write_text('SQLite format 3\0')
    with pytest.raises(InputError, match='pip install pyogrio'):
        load_map(tmp_path / 'a.gpkg')


@pytest.mark.parametrize(
    ('name', 'text', 'message'),
    [
        ('a.svg', '<svg/>', 'an SVG drawing.*inkscape'),
        ('a.txt', '<?xml version="1.0"?>\n<osm version="0.6"/>', 'OpenStreetMap.*osmium'),
        ('a.json', '{"elements": []}', 'osmtogeojson'),
        ('a.building.yaml', 'name: a\nlevels:\n  L1: {}', 'Open-RMF.*drawing'),
        ('metadata.yaml', 'rosbag2_bagfile_information:\n  version: 5', 'rosbag.*map_saver'),
        ('a.mcap', '\0', 'rosbag'),
        ('a!.gpkg', 'SQLite format 3\0', 'rename the file'),
        ('a.dwg', 'AC1032', 'save it as DXF'),
        ('a.shp', '<OGRVRTDataSource/>', 'does not begin as a Shapefile'),
    ],
)
def test_other_formats_are_named(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_map(tmp_path / name)
