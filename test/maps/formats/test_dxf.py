import math

import ezdxf.recover
import pytest
from drawn import FEET, MILLIMETRES, Cad, opened
from vector import dxf, says

from landmark_cover import InputError, load_map
from landmark_cover.common import limits
from landmark_cover.maps.zones import load_zones


def about(area):
    return pytest.approx(area, rel=0.01)


@pytest.fixture
def hall(tmp_path):
    return Cad(tmp_path).box(0, 0, 20, 10)


@pytest.mark.parametrize('old_style', [False, True])
def test_a_polyline_is_as_thick_as_its_width(tmp_path, old_style):
    cad = Cad(tmp_path)
    if old_style:
        looks = {'default_start_width': 0.4, 'default_end_width': 0.4}
        cad.space.add_polyline2d([(0, 0), (9, 0), (9, 5), (0, 5)], close=True, dxfattribs=looks)
    else:
        cad.box(0, 0, 9, 5, const_width=0.4)
    assert cad.read().area == pytest.approx(8.6 * 4.6)


def test_blocks_keep_their_layers_and_lend_theirs_to_layer_0(tmp_path):
    cad = Cad(tmp_path)
    model = cad.space
    cad.space = cad.document.blocks.new('post')
    cad.box(0, 0, 1, 1, layer='0')
    cad.space = cad.document.blocks.new('storey', base_point=(5, 5))
    cad.box(0, 0, 10, 10).line((4, -1), (4, 11), layer='S-GRID')
    cad.space.add_blockref('post', (1, 1), {'layer': 'Columns'}).grid((2, 3), (2, 2))
    model.add_blockref('storey', (100, 0), {'xscale': -2, 'rotation': 30})
    found = cad.read()
    assert (found.area, found.left_out) == (about(200 - 6 * 2), 0)
    assert ('layer=columns', 'obstacle', 6) in found.reading.layers


def test_a_mirrored_arc_is_where_cad_shows_it(tmp_path):
    cad = Cad(tmp_path).line((10, 4), (2, 4), (2, -4), (10, -4))
    cad.space.add_arc((-10, 0), 4, 90, 270, dxfattribs={'layer': 'Walls', 'extrusion': (0, 0, -1)})
    assert cad.read().area == about(64 + 8 * math.pi)


@pytest.mark.parametrize('hide', ['freeze', 'off'])
def test_what_cad_hides_is_not_read_unless_it_is_named(hall, hide):
    getattr(hall.document.layers.add('Walls removed'), hide)()
    hall.line((15, 0), (15, 10), layer='Walls removed')
    assert hall.read().area == about(200)
    assert says(hall.read(), 'frozen or switched off (layer=walls removed)')
    assert hall.read(obstacles='layer=walls*').area == about(200)
    assert hall.read(obstacles='walls,walls removed').area == about(150)


def test_annotation_and_dashes_are_no_walls_even_on_layer_0(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 9, 7, layer='0')
    cad.space.add_linear_dim((0, 2), (0, 1), (9, 1)).render()
    cad.space.add_leader([(0, 5), (9, 5)])
    cad.line((3, 0), (3, 7), layer='0', linetype='DASHED')
    found = cad.read()
    assert found.area == about(63)
    assert says(found, 'skipped the annotation: 1 DIMENSION, 1 LEADER')


def test_filled_and_extruded_entities_block(hall):
    on_walls = {'layer': 'Walls'}
    hall.space.add_mpolygon(dxfattribs=on_walls).paths.add_polyline_path(
        [(1, 1), (4, 1), (4, 4), (1, 4)]
    )
    hall.space.add_solid([(6, 1), (8, 1), (6, 4), (8, 4)], dxfattribs=on_walls)
    hall.space.add_circle((14, 5), 2, dxfattribs={'layer': 'Pillars', 'thickness': 3})
    found = hall.read()
    assert (found.area, found.left_out) == (about(200 - 9 - 6 - 4 * math.pi), 0)


def test_a_hatch_that_shows_the_flooring_is_no_wall(tmp_path):
    cad = Cad(tmp_path).box(0, 0, 12, 8, layer='0')
    cad.space.add_hatch().paths.add_polyline_path([(0, 0), (7, 0), (7, 8), (0, 8)])
    cad.space.add_hatch().paths.add_polyline_path([(9, 2), (11, 2), (11, 4), (9, 4)])
    assert cad.read().area == about(96 - 4)


def test_what_cannot_be_read_is_named(hall):
    hall.space.add_ray((0, 0), (1, 1))
    hall.document.add_xref_def('core.dxf', 'core')
    hall.space.add_blockref('core', (0, 0))
    assert says(hall.read(), '1 RAY, 1 INSERT of the missing or external block core')


@pytest.mark.parametrize(
    ('units', 'form', 'metres'), [(21, 'asc', 1200 / 3937), (FEET, 'bin', 0.3048), (14, 'bin', 0.1)]
)
def test_the_unit_in_the_header(tmp_path, units, form, metres):
    path = Cad(tmp_path, units).box(0, 0, 120, 90).save(fmt=form)
    assert opened(path).area == about(120 * 90 * metres**2)


def test_closed_lines_are_zones(tmp_path, hall):
    zones = Cad(tmp_path, MILLIMETRES, 'zones.dxf').box(1000, 1000, 4000, 3000, layer='Safe')
    zones.space.add_text('Safe')
    zones.line((0, 0), (9, 9))
    notes = []
    (zone,) = load_zones(zones.save(), hall.read(), notes)
    assert (zone.name, zone.geometry.bounds) == ('Safe', (1, 1, 4, 3))
    assert 'ignored 1 line(s)' in notes[-1]


def test_gdal_reads_what_ezdxf_cannot(hall, monkeypatch):
    def fail(_):
        raise ezdxf.DXFStructureError('no table head')

    pytest.importorskip('pyogrio', reason='the gis extra is not installed')
    monkeypatch.setattr(ezdxf, 'readfile', fail)
    monkeypatch.setattr(ezdxf.recover, 'read', fail)
    found = hall.read()
    assert found.area == about(200)
    assert says(found, 'ezdxf cannot read it (no table head), so GDAL did')


def test_a_byte_order_mark_padded_lines_and_a_missing_end(tmp_path):
    text = dxf(6, ('w', 0, 0, 8, 0), ('w', 8, 0, 8, 8), ('w', 8, 8, 0, 0))
    (path := tmp_path / 'a.dxf').write_text(text, encoding='utf-8-sig')
    assert opened(path).area == about(32)
    path.write_text(text.replace('\n', '  \n'))
    assert opened(path).area == about(32)
    path.write_text(text.removesuffix('0\nEOF\n'))
    assert says(opened(path), 'cut short')


def test_blocks_cannot_expand_without_end(hall, monkeypatch):
    block = hall.document.blocks.new('a')
    block.add_line((0, 0), (1, 1))
    hall.space.add_blockref('a', (0, 0)).grid((1000, 1000), (1, 1))
    monkeypatch.setattr(limits, 'MAX_VERTICES', 100)
    with pytest.raises(InputError, match='more than 100 vertices'):
        load_map(hall.save())
    block.add_blockref('a', (0, 0))
    with pytest.raises(InputError, match='contains itself'):
        load_map(hall.save())
