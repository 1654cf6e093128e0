"""Damaged files are read or refused. Set FUZZ_ROUNDS for a longer run."""

import json
import os
import random
import re

import pytest
from PIL import Image
from samples import HALL
from shapely import LineString, Point, box
from vector import dxf, geojson, region, write_layer

from landmark_cover import InputError, Settings, load_map
from landmark_cover.maps.region import region_of
from landmark_cover.maps.sensors.sensor_lists import read_sensors

ROUNDS = int(os.environ.get('FUZZ_ROUNDS', 40))
WORDS = b'0 -1 7 3.01 1e9 1e-9 1e400 NaN null true [] {} "" "x" [[0]] ( ) , ;'.split()
PLAN = [
    (box(0, 0, 12, 7), {'type': 'outline', 'level': 0}),
    (box(0, 2, 6, 7), {'tags': {'indoor': 'room'}}),
    (box(8, 0, 9, 5), {'type': 'wall'}),
    (LineString([(9, 5), (12, 6)]), {'barrier': 'wall'}),
    (Point(3, 2), {'door': 'yes'}),
    (LineString([(8, 1), (8, 2)]), {'type': 'door'}),
]
SENSORS = {'sensors': [{'x': 1, 'y': 2, 'yaw': 1}], 'projection': [11, 48], 'crs': 'EPSG:3857'}
TEXTS = {
    'map.geojson': geojson(*PLAN, crs='EPSG:2263'),
    'map.wkt': 'SRID=32632;CURVEPOLYGON(COMPOUNDCURVE((0 0,9 0),CIRCULARSTRING(9 0,4 4,0 0)))\n'
    'POLYGON((4 1,5 1,5 2,4 1))',
    'map.dxf': dxf(6, ('wall', 0, 0, 9, 0), ('wall', 9, 0, 9, 9), ('wall', 9, 9, 0, 0)),
    'sensors.csv': 'Cameras\nname;x;y;yaw_deg;min_range\n"a";1,5;2;90;0,5\nb;3;4;;\n',
    'sensors.json': json.dumps({**SENSORS, 'settings': {'fov_deg': 90}}),
    'sensors.geojson': geojson((Point(11, 48), {'yaw': 1, 'fov_deg': 90}), crs='EPSG:4326'),
}


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, words = (
            rng.randrange(len(data) + 1),
            list(re.finditer(rb'[\w.-]+|"[^"]*"', data[:9999])),
        )
        if words and rng.random() < 0.7:
            word = rng.choice(words)
            data = data[: word.start()] + rng.choice(WORDS) + data[word.end() :]
        else:
            data = data[:at] + (rng.randbytes(1) + data[at + 1 :] if rng.random() < 0.9 else b'')
    return data


@pytest.mark.parametrize('name', [*TEXTS, 'map.shp', 'map.gpkg', 'map.png', 'map.jpg', 'map.tif'])
def test_damage_never_crashes_a_reader(tmp_path, name):
    path, rng, site = tmp_path / name, random.Random(name), region(box(11, 48, 11.001, 48.001))
    if name in TEXTS:
        path.write_text(TEXTS[name])
    elif path.suffix in ('.shp', '.gpkg'):
        write_layer(path, [HALL, box(1, 1, 2, 2)], type=['floor', 'wall'])
    else:
        Image.linear_gradient('L').resize((16, 16)).save(path)

    def read():
        if name.startswith('sensors'):
            return len(read_sensors(path, site, []))
        return region_of(load_map(path), Settings(resolution=0.1)).area

    assert read() > 0
    whole, refused = path.read_bytes(), 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(whole, rng))
        try:
            read()
        except InputError:
            refused += 1
    assert refused > 0
