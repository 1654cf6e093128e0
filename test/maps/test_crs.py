import json

import numpy as np
import pyproj
import pytest
import shapely
from samples import HALL
from shapely import box
from vector import geojson, region, says

from landmark_cover import (
    Grid,
    InputError,
    Inputs,
    Origin,
    Settings,
    parse_shapes,
    plan,
    to_geojson,
)
from landmark_cover.maps.region import region_of

SITE = box(-73.99, 40.75, -73.9895, 40.7503)
AREA = abs(pyproj.Geod(ellps='WGS84').geometry_area_perimeter(SITE)[0])
SYSTEMS = ['EPSG:4326', 'EPSG:4269', 'EPSG:2263', 'EPSG:3857', 'EPSG:32618', 'ESRI:102100']


def seen_in(crs, geometry=SITE):
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return shapely.transform(geometry, lambda xy: np.column_stack(move(*xy.T.tolist())))


@pytest.mark.parametrize('crs', SYSTEMS)
def test_any_crs_gives_true_metres_and_gets_its_export_back(crs):
    result = plan(parse_shapes(geojson(seen_in(crs), crs=crs)), Settings(sensing_radius=20))
    assert result.area == pytest.approx(AREA, rel=1e-3)
    export = to_geojson(result)
    points = [shapely.geometry.shape(feature['geometry']) for feature in export['features']]
    assert seen_in(export['crs']['properties']['name']).contains(points).all()
    assert seen_in(crs).contains(points).all()


def test_a_crs_may_be_on_a_geometry_or_be_an_srid():
    west, east = box(-73.99, 40.75, -73.9897, 40.7503), box(-73.9898, 40.75, -73.9895, 40.7503)
    document = json.loads(geojson(seen_in(3857, west), seen_in(2263, east)))
    for feature, code in zip(document['features'], (3857, 2263), strict=True):
        feature['geometry']['crs'] = {'type': 'EPSG', 'properties': {'code': code}}
    for text in (json.dumps(document), f'SRID=2263;{seen_in(2263).wkt}'):
        assert region_of(parse_shapes(text), Settings()).area == pytest.approx(AREA, rel=1e-3)


def test_labels_that_cannot_be_right():
    assert region(HALL, crs='urn:ogc:def:crs:EPSG::3857').area == pytest.approx(HALL.area)
    assert says(region(HALL, crs='EPSG:999999'), 'unknown CRS')
    with pytest.raises(InputError, match='set coordinates to metres'):
        region(box(0, 0, 6, 4), crs='EPSG:4326')
    assert region(box(0, 0, 6, 4), crs='EPSG:4326', coordinates='metres').area == 24


@pytest.mark.parametrize(
    ('unit', 'metres'),
    [('feet', 0.3048), ('inches', 0.0254), ('centimetres', 0.01), ('millimetres', 0.001)],
)
def test_units_of_length(unit, metres, tmp_path):
    def drawn(geometry):
        return shapely.transform(geometry, lambda xy: xy / metres)

    (tmp_path / 'z.json').write_text(geojson((drawn(box(1, 1, 3, 2)), {'weight': 2})))
    result = plan(drawn(HALL), Settings(coordinates=unit, zones=tmp_path / 'z.json'))
    assert (result.area, result.zones[0].area) == pytest.approx((HALL.area, 2))
    first = to_geojson(result)['features'][0]['geometry']['coordinates']
    assert first == pytest.approx(result.nodes[0, :2] / metres)


@pytest.mark.parametrize('map_crs', ['EPSG:4326', 'EPSG:2263', 'EPSG:3857', 'EPSG:32618'])
@pytest.mark.parametrize('zone_crs', ['EPSG:2263', 'lonlat', 'the same'])
def test_zones_are_brought_onto_the_map(tmp_path, map_crs, zone_crs):
    crs = {'lonlat': 4326, 'the same': map_crs}.get(zone_crs, zone_crs)
    fifth = seen_in(crs, box(-73.99, 40.75, -73.9899, 40.7503))
    named = zone_crs if ':' in zone_crs else None
    (tmp_path / 'z.json').write_text(geojson((fifth, {'weight': 2}), crs=named))
    source = parse_shapes(geojson(seen_in(map_crs), crs=map_crs))
    result = plan(source, Settings(sensing_radius=50, zones=tmp_path / 'z.json'))
    assert result.zones[0].area == pytest.approx(AREA / 5, rel=0.01)


def test_a_zone_or_mask_that_misses_the_map_is_named(tmp_path):
    zones = {'far': box(50, 50, 60, 60), 'in a wall': box(5, 4, 6, 5), 'edge': box(-9, 0, 1, 1)}
    (tmp_path / 'z.json').write_text(
        geojson(*((z, {'name': name, 'keepout': True}) for name, z in zones.items()))
    )
    far = Grid(np.full((5, 5), 100), 1.0, Origin(100, 0))
    result = plan(HALL, Settings(zones=tmp_path / 'z.json'), Inputs(keepout=far, weight_map=far))
    assert [text.split(' misses')[0] for text in result.warnings if ' misses' in text] == [
        'zone "far"',
        'zone "in a wall"',
        'the weight map',
        'the keep-out mask',
    ]
