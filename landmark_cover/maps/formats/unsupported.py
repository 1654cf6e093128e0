"""Names the formats that are not read, and says how to convert each."""

import re
from pathlib import Path
from typing import Any

from landmark_cover.errors import InputError

_AS_IMAGE = 'and give that with resolution, its metres a pixel'
_OGR = 'convert it with `ogr2ogr map.geojson FILE`'
_SVG = f'an SVG drawing; export it with `inkscape FILE -o map.png` {_AS_IMAGE}'
_OSM = 'OpenStreetMap data; convert it with `osmium export FILE -o map.geojson`, or osmtogeojson'
_RMF = (
    'an Open-RMF building map; give the image that its level names as `drawing`, with resolution, '
    'its metres a pixel'
)
_BAG = (
    'a rosbag; play it, and save its map with `ros2 run nav2_map_server map_saver_cli -f map`, '
    'or let the node hear it on `map`'
)
_WORLD = 'a simulator world or 3-D model; map it with SLAM, or export its floor plan as DXF'
_SHEET = 'a spreadsheet; save it as CSV, which is read as a list of sensors'

_BY_SUFFIX = {
    '.svg .svgz': _SVG,
    '.osm .pbf .o5m': _OSM,
    '.bag .db3 .mcap': _BAG,
    '.pdf': f'a PDF; export the page with `pdftoppm -png FILE map` {_AS_IMAGE}',
    '.dwg': 'a DWG drawing; save it as DXF',
    '.ifc .rvt': 'a building model; export the plan of one storey as DXF',
    '.world .sdf .dae .stl .obj .glb': _WORLD,
    '.pcd .ply': 'a point cloud; give it as cloud, beside a map that says where robots drive',
    '.las .laz .bt .ot': 'a 3-D map; slice it into a grid, as octomap_server does',
    '.posegraph': 'a slam_toolbox pose graph; load it there, and call its save_map service',
    '.pbstream': 'a Cartographer state; convert it with cartographer_pbstream_to_ros_map',
    '.kml .kmz .gml .gpx .fgb .tab .mif .gdb .topojson': f'a GIS format of another kind; {_OGR}',
    '.zip .gz .7z .tar .imdf': 'an archive; unpack it, and give the map in it',
    '.dbf .shx .prj .cpg': 'one part of a Shapefile; give the .shp beside it',
    '.xlsx .xls .ods': _SHEET,
}
_BY_TEXT = {
    r'<svg\b': _SVG,
    r'<osm\b': _OSM,
    r'<(sdf|world|COLLADA)\b': _WORLD,
    r'<kml\b': f'KML; {_OGR}',
    r'\A<': 'XML; give GeoJSON, WKT, DXF or an image',
    r'^rosbag2_bagfile_information:': _BAG,
    r'^(levels|lifts|crowd_sim):': _RMF,
}
_BY_KEY = {
    'elements': "Overpass's OpenStreetMap JSON; convert it with osmtogeojson",
    'arcs': f'TopoJSON; {_OGR}',
    'geometryType': f'Esri JSON; {_OGR}',
}
_HEAD = 2**16  # how many characters are searched for the marks of a format


def _refusal(what: str) -> InputError:
    name, _, advice = what.partition('; ')
    return InputError(f'this is {name}, which is not read; {advice}')


def refuse_foreign_file(path: Path) -> None:
    for suffixes, what in _BY_SUFFIX.items():
        if path.suffix.lower() in suffixes.split() and path.exists():
            raise _refusal(what)
    if path.is_dir() and any(any(path.glob(name)) for name in ('*.db3', '*.mcap')):
        raise _refusal(_BAG)


def refuse_foreign_text(text: str) -> None:
    head = text[:_HEAD].lstrip()
    for pattern, what in _BY_TEXT.items():
        if not head.startswith(('{', '[')) and re.search(pattern, head, re.M):
            raise _refusal(what)


def refuse_foreign_json(document: Any) -> None:
    if isinstance(document, dict) and document.get('type') in (None, 'Topology'):
        for key, what in _BY_KEY.items():
            if key in document:
                raise _refusal(what)
