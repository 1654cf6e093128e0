import json

import numpy as np
import pyproj
import pytest
import shapely
from samples import HALL, write_zones

from landmark_cover import InputError, Settings, load_map, parse_shapes, plan, to_geojson
from landmark_cover.maps.region import region_of
from landmark_cover.maps.zones import load_zones

RING = [[0, 0], [8, 0], [8, 5], [0, 5], [0, 0]]
HOLE = [[2, 2], [3, 2], [3, 3], [2, 3], [2, 2]]
REGION = region_of(parse_shapes(HALL.wkt), Settings())


def polygon(*rings):
    return {'type': 'Polygon', 'coordinates': list(rings)}


def feature(geometry, **properties):
    return {'type': 'Feature', 'properties': properties, 'geometry': geometry}


def collection(*features):
    return {'type': 'FeatureCollection', 'features': list(features)}


def region(document, **settings):
    return region_of(
        parse_shapes(document if isinstance(document, str) else json.dumps(document)),
        Settings(**settings),
    )


@pytest.mark.parametrize(
    'document',
    [
        polygon(RING[::-1], HOLE[::-1]),
        polygon(RING[:-1], HOLE[:-1]),
        polygon([RING[0], *RING], HOLE),
        polygon([[*point, 7.5] for point in RING], HOLE),
        feature(polygon(RING, HOLE)),
        collection(feature(polygon(RING, HOLE))),
        {'type': 'MultiPolygon', 'coordinates': [[RING, HOLE]]},
        'polygon((0 0,8 0,8 5,0 5),(2 2,3 2,3 3,2 3))',
        'SRID=0;Polygon Z ((0 0 1, 8 0 1, 8 5 1, 0 5 1, 0 0 1),\r\n'
        '(2 2 1, 3 2 1, 3 3 1, 2 3 1, 2 2 1))',
    ],
)
def test_every_spelling_gives_the_same_plan(document):
    text = document if isinstance(document, str) else json.dumps(document)
    assert plan(parse_shapes(text)) == plan(parse_shapes(json.dumps(polygon(RING, HOLE))))


@pytest.mark.parametrize('encoding', ['utf-8-sig', 'utf-16', 'utf-16-be', 'cp1252'])
def test_encodings(tmp_path, encoding):
    text = json.dumps(feature(polygon(RING, HOLE), name='café'), ensure_ascii=False, indent=1)
    (tmp_path / 'a b.GeoJSON').write_bytes(text.replace('\n', '\r\n').encode(encoding))
    assert region_of(load_map(tmp_path / 'a b.GeoJSON'), Settings()).area == 39
    assert load_zones(tmp_path / 'a b.GeoJSON', REGION, [])[0].name == 'café'


def test_a_letter_whose_second_byte_is_a_backslash(tmp_path):
    text = json.dumps(feature(polygon(RING, HOLE), name='表'), ensure_ascii=False)
    (tmp_path / 'a.geojson').write_bytes(text.encode('cp932'))
    notes = []
    assert region_of(load_map(tmp_path / 'a.geojson'), Settings()).area == 39
    assert load_zones(tmp_path / 'a.geojson', REGION, notes)[0].name == '表'
    assert 'save it as UTF-8' in notes[0]


@pytest.mark.parametrize(
    ('given', 'shown'), [('a\0b', 'a b'), ('\ud800dock\n2 ', 'dock 2'), (' ', 'zone 1'), (7, '7')]
)
def test_zone_names_can_be_shown(tmp_path, given, shown):
    path = write_zones(tmp_path / 'z.json', ((0, 0, 3, 3), {'name': given}))
    assert load_zones(path, REGION, [])[0].name == shown


@pytest.mark.parametrize(
    ('rings', 'area'),
    [
        ([[[0, 0], [6, 3], [6, -1], [0, 1], [0, 0]]], 9.6),  # crosses itself at (1.2, 0.6)
        ([RING, HOLE, [[2.5, 2], [4, 2], [4, 3], [2.5, 3]]], 38),
        ([RING, HOLE, [[3, 2], [4, 2], [4, 3], [3, 3]]], 38),
    ],
)
def test_invalid_polygons_are_repaired_with_a_warning(rings, area):
    found = region(polygon(*rings))
    assert found.area == pytest.approx(area)
    assert 'repaired 1 invalid' in found.warnings[0]


def test_neighbouring_features_are_one_space_and_points_are_ignored():
    beside = polygon([[x + 8, y] for x, y in RING])
    found = region(
        collection(
            feature(polygon(RING)),
            feature(beside),
            feature({'type': 'Point', 'coordinates': [1, 1]}),
            feature(None),
        )
    )
    assert found.area == 80
    assert 'ignored 2' in found.warnings[0]


def test_utm_coordinates_lose_nothing():
    shift = np.array([612_345.0, 5_234_567.0])
    square = shapely.box(0, 0, 20, 12).difference(shapely.box(4, 3, 7, 9))
    near, far = plan(square), plan(shapely.transform(square, lambda xy: xy + shift))
    assert far.nodes[:, :2] - shift == pytest.approx(near.nodes[:, :2], abs=1e-8)
    assert far.coverage == near.coverage


def blocks():
    return collection(
        *(
            feature(shapely.box(x, y, x + 0.0003, y + 0.0002).__geo_interface__, building='yes')
            for x in (-1.5550, -1.5545)
            for y in (47.2200, 47.2203)
        )
    )


def test_footprints_in_degrees_are_projected_and_exported_back():
    result = plan(parse_shapes(json.dumps(blocks())), Settings(sensing_radius=25))
    assert result.met
    assert [text[:18] for text in result.warnings] == ['read as longitude ', 'took 4 polygon(s) ']
    points = [
        item['geometry']['coordinates']
        for item in to_geojson(result)['features']
        if item['properties']['role'] != 'link'
    ]
    for building in blocks()['features']:
        assert not shapely.contains_xy(shapely.geometry.shape(building['geometry']), points).any()
    on_earth = pyproj.Geod(ellps='WGS84').inv(*points[0], *points[1])[2]
    assert on_earth == pytest.approx(np.hypot(*(result.nodes[0] - result.nodes[1])[:2]), rel=1e-6)


def test_zones_on_a_projected_map_may_be_in_degrees(tmp_path):
    zones = write_zones(
        tmp_path / 'z.geojson', ((-1.5547, 47.2200, -1.5545, 47.2202), {'weight': 5})
    )
    result = plan(parse_shapes(json.dumps(blocks())), Settings(sensing_radius=25, zones=zones))
    assert result.zones[0].area == pytest.approx(15.15 * 22.24, rel=0.01)


def test_obstacles_on_request():
    assert (
        region(collection(feature(polygon(RING)), feature(polygon(HOLE), building='shed'))).area
        == 39
    )
    assert region(polygon(RING), polygons='obstacles').area == pytest.approx(
        (8 + 2 * 40**0.5) * (5 + 2 * 40**0.5) - 40
    )


def test_units_that_could_be_either_are_asked_for():
    county = shapely.box(7, 50, 8, 51).wkt
    with pytest.raises(InputError, match='may be metres or degrees; set coordinates'):
        region(county)
    assert region(county, coordinates='metres').area == 1
    assert region(county, coordinates='lonlat').area == pytest.approx(7.9e9, rel=0.01)
    assert region(shapely.box(0, 0, 1, 1).wkt).area == 1


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1', 'not valid JSON at line 1'),
        ('[1, 2]', 'not GeoJSON'),
        ('{"type": "Poligon", "coordinates": []}', "'Poligon' is not a GeoJSON geometry"),
        ('{"type": "Polygon"}', 'needs a list called "coordinates"'),
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', 'not a ring'),
        ('{"type": "Polygon", "coordinates": [[[0], [1], [2], [3]]]}', 'not a ring'),
        ('{"type": "Polygon", "coordinates": [["12", "34", "56"]]}', 'not a ring'),
        ('{"type": "MultiPolygon", "coordinates": [5]}', 'not a polygon'),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [9, NaN], [9, 9]]]}', 'NaN'),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [9, null], [9, 9]]]}', 'NaN, missing'),
        ('{"type": "Feature", "properties": 3, "geometry": null}', 'must be an object'),
        ('{"type": "FeatureCollection", "features": []}', 'no polygon'),
        ('POLYGON EMPTY', 'no polygon'),
        ('LINESTRING (0 0, 1 1)', 'no polygon'),
        ('POLYGON ((0 0, 1 1, 2 2, 0 0))', 'no polygon'),
        ('POLYGON ((0 0, 9 0, 9', 'valid WKT'),
        ('', 'valid WKT'),
        ('CURVEPOLYGON) (CIRCULARSTRING(0 0, 4 0, 0 0))', 'valid WKT'),
        ('POLYGON ((0 0, 9 0, nan 9, 0 0))', 'NaN'),
        ('POLYGON ((0 0, 9e8 0, 0 9e8, 0 0))', 'check its units'),
        ('[' * 10**5, 'nest more than'),
        ('GEOMETRYCOLLECTION(' * 10**4, 'nest more than'),
        ('POLYGON ((' + '1 1,' * 2_100_000 + '1 1))', 'vertices'),
    ],
    ids=lambda text: text[:30],
)
def test_bad_text_names_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        region(text)


@pytest.mark.parametrize(
    ('properties', 'message'),
    [
        ({'weight': -1}, 'weight must be'),
        ({'weight': 'heavy'}, 'weight must be'),
        ({'redundancy': 1.5}, 'redundancy must be'),
        ({'keepout': 'perhaps'}, 'keepout must be'),
    ],
)
def test_bad_zone_properties_name_the_zone(tmp_path, properties, message):
    with pytest.raises(InputError, match=f'zone "dock": {message}'):
        load_zones(
            write_zones(tmp_path / 'z.json', ((0, 0, 1, 1), {'name': 'dock', **properties})),
            REGION,
            [],
        )


def test_zone_properties_as_people_type_them(tmp_path):
    path = write_zones(
        tmp_path / 'z.json', ((0, 0, 3, 3), {'Weight': '2.5', 'redundancy': None, 'keep_out': True})
    )
    (zone,) = load_zones(path, REGION, [])
    assert (zone.name, zone.weight, zone.redundancy, zone.keepout) == ('zone 1', 2.5, None, None)
    assert 'did you mean "keepout"' in plan(HALL, Settings(zones=path)).warnings[0]
