"""Ways to write small vector maps."""

import json

import numpy as np
import pytest
import shapely

from landmark_cover import Settings, parse_shapes
from landmark_cover.maps.region import region_of


def geojson(*features, crs=None):
    """Each feature is a geometry, or (geometry, properties)."""
    pairs = [feature if isinstance(feature, tuple) else (feature, {}) for feature in features]
    document = {
        'type': 'FeatureCollection',
        'features': [
            {'type': 'Feature', 'properties': properties, 'geometry': geometry.__geo_interface__}
            for geometry, properties in pairs
        ],
    }
    if crs:
        document['crs'] = {'type': 'name', 'properties': {'name': crs}}
    return json.dumps(document)


def region(*features, crs=None, **settings):
    return region_of(parse_shapes(geojson(*features, crs=crs)), Settings(**settings))


def says(found, words):
    return any(words in warning for warning in found.warnings)


def write_layer(path, geometries, layer=None, crs='EPSG:32632', **columns):
    pyogrio = pytest.importorskip('pyogrio', reason='the gis extra is not installed')
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(geometries),
        [np.array(values, object) for values in columns.values()],
        list(columns),
        layer=layer,
        geometry_type=geometries[0].geom_type,
        crs=crs,
    )
    return path


def dxf(units, *lines):
    """Each line is (layer, x0, y0, x1, y1)."""
    codes = [0, 'SECTION', 2, 'HEADER', 9, '$INSUNITS', 70, units, 0, 'ENDSEC']
    codes += [0, 'SECTION', 2, 'ENTITIES']
    for layer, x0, y0, x1, y1 in lines:
        codes += [0, 'LINE', 8, layer, 10, x0, 20, y0, 11, x1, 21, y1]
    return ''.join(f'{code}\n' for code in [*codes, 0, 'ENDSEC', 0, 'EOF'])
