import json
import math
from pathlib import Path

import numpy as np
import pyproj
import pytest
from samples import HALL, scene_of
from shapely import Point, box
from vector import geojson, region, write_layer

from landmark_cover import InputError, Settings, parse_shapes, plan, to_geojson
from landmark_cover.cli import main
from landmark_cover.maps.sensors.sensor_lists import GivenOptics, Sensor, read_sensors

TWO = (
    Sensor(1.5, 2, math.pi / 2, 'Café', 'dome', 12.5, 90, 0.5),
    Sensor(18, 10.25, 0, '#2'),
)
CSV = (
    'name,x,y,yaw_deg,type,sensing_radius,fov_deg,min_range\n'
    'Café,1.5,2,90,dome,12.5,90,0.5\n#2,18,10.25,,,,,\n'
)
GERMAN = CSV.replace(',', ';').replace('.', ',')
SITE = box(11, 48, 11.001, 48.0005)


@pytest.fixture
def read(tmp_path):
    def read(text, on=None, encoding='utf-8', name='sensors.txt'):
        (tmp_path / name).write_bytes(text.encode(encoding))
        notes = []
        return read_sensors(tmp_path / name, on or region(HALL), notes), notes

    return read


@pytest.mark.parametrize(
    ('text', 'encoding'),
    [
        (CSV, 'utf-8'),
        (CSV.replace(',', '\t').replace('\n', '\r\n'), 'utf-16'),
        ('Cameras, ground floor;;\n\n' + GERMAN + ';;;\n', 'utf-8-sig'),
        ('sep=;\n' + GERMAN, 'cp1252'),
        (CSV.replace('1.5', '"1,5"').replace(',x,y,yaw_deg', ', X (m) ,Y [m],Yaw (°)'), 'utf-8'),
    ],
)
def test_csv_as_spreadsheets_save_it(read, text, encoding):
    sensors, notes = read(text, encoding=encoding)
    assert sensors == TWO
    assert len(notes) == (1 if encoding == 'cp1252' else 0)


def test_geojson_points_and_a_column_that_is_not_understood(read):
    sensors, notes = read(geojson((Point(1, 2), {'Name': 'a', 'range': 5, 'YAW': 180})))
    assert sensors == (Sensor(1, 2, 180, 'a'),)
    assert 'ignored the column "range"; did you mean "sensing_radius"?' in notes[0]
    assert 'radians' in notes[1]


def test_a_row_of_totals_is_no_sensor(read):
    assert read(CSV + 'Total,19.5,12.25,90,,,,') == (
        TWO,
        ['sensors.txt: ignored line 4, which is a row of totals'],
    )


def test_damaged_json_is_not_taken_for_an_empty_table(read):
    text = '// ours\n{"sensors": [{"name": "a", "x": 1, "y": 2}]}'
    with pytest.raises(InputError, match='not valid JSON'):
        read(text, name='sensors.json')
    assert read('x,y\n') == ((), ['sensors.txt: it lists no sensors'])


def test_points_in_a_geopackage(tmp_path):
    path = write_layer(tmp_path / 's.gpkg', [Point(1, 2)], name=['a'])
    assert read_sensors(path, region(HALL, crs='EPSG:32632'), []) == (Sensor(1, 2, 0, 'a'),)


def test_a_plan_keeps_its_settings_apart_and_fixed_leaves_out_its_relays(read, tmp_path):
    saved = {
        'sensors': [{'x': 1, 'y': 1, 'fov_deg': 60}],
        'relays': [{'x': 2, 'y': 1}],
        'settings': {'sensing_radius': 'inf', 'fov_deg': 90, 'seed': 3},
    }
    (sensor, relay), notes = read(json.dumps(saved))
    assert sensor == Sensor(1, 1, fov_deg=60, file_optics=GivenOptics(math.inf, 90))
    assert (relay.is_relay, notes) == (True, [])
    inputs = scene_of(HALL, fixed=tmp_path / 'sensors.txt').inputs
    assert (inputs.mounted, inputs.fixed.tolist()) == ((sensor,), [[1, 1, 0]])


def test_a_released_plan_is_read_as_it_was_saved(read):
    text = (Path(__file__).parents[2] / 'data' / 'plan_format_1.json').read_text()
    sensors, notes = read(text)
    poses = [{'x': one.x, 'y': one.y, 'yaw': one.yaw} for one in sensors if not one.is_relay]
    assert (poses, notes) == (json.loads(text)['sensors'], [])


def test_a_released_plan_of_a_map_in_feet_is_in_feet(read):
    lot = region(box(987000, 210000, 987100, 210050), crs='EPSG:2263')
    (sensor,), _ = read(
        '{"format": 1, "settings": {}, "sensors": [{"x": 987010, "y": 210010}]}', lot
    )
    assert (sensor.x, sensor.y) == pytest.approx(np.array([987010, 210010]) * 1200 / 3937, abs=1e-6)


@pytest.mark.parametrize('form', ['plan', 'export', 'csv', 'bare degrees'])
@pytest.mark.parametrize('crs', [None, 'EPSG:32632'])
def test_sensors_stay_where_they_are_when_the_site_changes(read, form, crs):
    old = plan(parse_shapes(geojson(SITE)), Settings(sensing_radius=60, fov_deg=120))
    lon, lat = to_geojson(old)['features'][0]['geometry']['coordinates']
    text = {
        'plan': old.to_json(),
        'export': json.dumps(to_geojson(old)),
        'csv': f'Latitude,Longitude,yaw\n{lat},{lon},{old.sensors[0].yaw}',
        'bare degrees': f'x,y,yaw\n{lon},{lat},{old.sensors[0].yaw}',
    }[form]
    grown = region(
        box(649000, 5318000, 649400, 5318400)
        if crs
        else SITE.buffer(0.001).union(box(11, 48, 11.004, 48.001)),
        crs=crs,
    )
    (first, *_), notes = read(text, grown)
    project = pyproj.Proj(crs or {'proj': 'aeqd', 'lon_0': 11.0015, 'lat_0': 48.00025})
    assert (first.x, first.y) == pytest.approx(project(lon, lat), abs=1e-3)
    turn = project.get_factors(lon, lat).meridian_convergence
    assert math.degrees(first.yaw - old.sensors[0].yaw) == pytest.approx(turn, abs=0.02)
    assert not [note for note in notes if 'ignored' in note]


@pytest.mark.parametrize(
    ('text', 'x'),
    [('x;y\n1.234,5;2', 1234.5), ('x,y\n"1,234.5",2', 1234.5), ('x;y\n1,234;2', 1.234)],
)
def test_numbers_that_are_clear(read, text, x):
    assert read(text)[0][0].x == x


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('x,y\n"1,234",2.5', 'line 2: 1,234 may be 1234 or 1.234'),
        ('x;y\n1.234;2,5', 'line 2: 1.234 may be 1234 or 1.234'),
        ('x,y\n1,5,2,5', 'line 2: 4 cells'),
        ('x,y\n1,2\n3,', 'line 3: y is missing'),
        ('1,2\n3,4', 'must name the columns'),
        ('x,y,fov_deg\n1,2,400', 'fov_deg must be'),
        ('x,y,min_range,sensing_radius\n1,2,5,4', 'min_range is not below'),
        ('x,y,yaw,yaw_deg\n1,2,1,90', 'disagree'),
        ('lon,lat\n1,2', 'the map names no CRS'),
        (geojson(HALL), 'no points'),
        ('x,y\n' + '1,2\n' * 20_001, 'more than 20,000'),
    ],
    ids=lambda text: text[:20],
)
def test_bad_lists_name_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_only_a_plan_is_updated_in_place(tmp_path, capsys):
    (tmp_path / 's.csv').write_text(CSV, encoding='utf-8')
    (tmp_path / 'hall.wkt').write_text(HALL.wkt)
    path = str(tmp_path / 's.csv')
    assert main(['plan', str(tmp_path / 'hall.wkt'), '--fixed', path, '--out', path]) == 2
    assert 'would overwrite' in capsys.readouterr().err


def test_node_ids_and_blind_spots_of_our_own_files_are_skipped_without_warning(read):
    assert read('{"sensors": [{"id": 7, "x": 1, "y": 2}]}') == ((Sensor(1, 2),), [])
    export = geojson(
        (Point(1, 2), {'role': 'sensor', 'id': 7}),
        (Point(9, 1), {'role': 'blind_spot', 'radius': 0.4}),
    )
    assert read(export) == ((Sensor(1, 2),), [])
