import json
import zipfile

import pytest
import shapely
from drawn import opened
from shapely import LineString, box
from vector import geojson, says, write_layer

from landmark_cover import InputError

FLOOR, POST = box(0, 0, 30, 10), box(2, 2, 4, 5)


@pytest.mark.parametrize('name', ['equipment', 'desk_plan', 'wall_street_2', 'building', 'doors'])
def test_the_name_of_a_file_gives_no_role_to_its_only_polygon(tmp_path, name):
    assert opened(write_layer(tmp_path / f'{name}.shp', [FLOOR.difference(POST)])).area == 294


@pytest.mark.parametrize(
    ('name', 'area'), [('office', 200), ('rack_plan', 200), ('rooms', 99.9), ('buildings', 1000)]
)
def test_the_name_of_a_file_may_say_what_its_features_are(tmp_path, name, area):
    path = write_layer(tmp_path / f'{name}.shp', [box(0, 0, 10, 10), box(10, 0, 20, 10)])
    assert opened(path).area == pytest.approx(area)


def test_walls_that_are_one_polygon_are_still_walls(tmp_path):
    ring = FLOOR.buffer(0.3, join_style='mitre').difference(FLOOR)
    assert opened(write_layer(tmp_path / 'walls.shp', [ring])).area == pytest.approx(300)


def test_a_table_keeps_its_name_beside_a_layer_column(tmp_path):
    path = write_layer(tmp_path / 'a.gpkg', [FLOOR], 'slab', Layer=['7'])
    write_layer(path, [box(20, 0, 21, 10)], 'partitions', Layer=['8'])
    assert opened(path).area == opened(path, obstacles='partitions').area == pytest.approx(200)
    assert opened(path, only='layer=7').area == 300


def test_a_hole_that_is_wound_like_its_outer_ring(tmp_path):
    path = write_layer(tmp_path / 'a.shp', [shapely.MultiPolygon([FLOOR, POST])])
    assert opened(path).area == 294


def test_a_crs_whose_unit_is_unknown(tmp_path):
    crs = 'LOCAL_CS["site",LOCAL_DATUM["site",0],UNIT["unknown",0],AXIS["E",EAST],AXIS["N",NORTH]]'
    (path := tmp_path / 'a.geojson').write_text(geojson(FLOOR, crs=crs))
    assert opened(path).area == 300
    assert says(opened(path), 'unit is unknown')


def test_text_that_is_not_in_the_encoding_that_it_claims(tmp_path):
    table = write_layer(tmp_path / 'a.shp', [FLOOR], name=['Cafe']).with_suffix('.dbf')
    table.write_bytes(table.read_bytes().replace(b'Cafe', b'Caf\xe9'))
    assert opened(tmp_path / 'a.shp').area == 300


@pytest.mark.parametrize('before', ['', '\x1e'])
def test_a_feature_on_each_line(tmp_path, before):
    features = json.loads(geojson(FLOOR, (POST, {'type': 'pillar'})))['features']
    text = ''.join(f'{before}{json.dumps(feature)}\n\n' for feature in features)
    (path := tmp_path / 'a.geojsons').write_text(text)
    assert opened(path).area == 294
    path.write_text(text[:-9])
    with pytest.raises(InputError, match=r'record \d: not valid JSON'):
        opened(path)


@pytest.mark.parametrize('zipped', [False, True])
def test_an_imdf_venue_is_read_a_storey_at_a_time(tmp_path, zipped):
    files = {
        'level': [(FLOOR, {'ordinal': 0}), (FLOOR, {'ordinal': 1})],
        'unit': [
            (FLOOR, {'category': 'walkway', 'level_id': 'level-0'}),
            (box(0, 0, 30, 4), {'category': 'walkway', 'level_id': 'level-1'}),
            (box(0, 4, 10, 10), {'category': 'office', 'level_id': 'level-1'}),
            (box(10, 4, 30, 10), {'category': 'nonpublic', 'level_id': 'level-1'}),
        ],
        'opening': [(LineString([(2, 4), (3, 4)]), {'level_id': 'level-1'})],
    }
    with zipfile.ZipFile(tmp_path / 'venue.zip', 'w') as archive:
        for kind, features in files.items():
            document = json.loads(geojson(*features))
            for number, feature in enumerate(document['features']):
                feature.update(id=f'{kind}-{number}', feature_type=kind)
            (tmp_path / f'{kind}.geojson').write_text(json.dumps(document))
            archive.write(tmp_path / f'{kind}.geojson', f'venue/{kind}.geojson')
    path = tmp_path / 'venue.zip' if zipped else tmp_path
    with pytest.raises(InputError, match=r'\(ordinal 0, 1\).*only to ordinal=0$'):
        opened(path)
    upstairs = opened(path, only='ordinal=1')
    assert (upstairs.area, upstairs.left_out) == pytest.approx((180, 120), rel=0.005)
