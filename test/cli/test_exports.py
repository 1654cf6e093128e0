import csv
import json
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from drawn import MILLIMETRES, Cad
from shapely import box
from vector import geojson

from landmark_cover import load_plan
from landmark_cover.cli import main

NAMES = ['=1+1', '007', '3-4', "'tis", 'May 2', 'Café; "east"']


@pytest.fixture(autouse=True)
def _maps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Cad(tmp_path, MILLIMETRES).box(0, 0, 24_000, 9000).line((12_000, 0), (12_000, 7000)).save()
    Path('site.geojson').write_text(geojson(box(11, 48, 11.0003, 48.0001)))


@pytest.mark.parametrize('source', ['plan.dxf', 'site.geojson'])
def test_check_reads_the_csv_back(source, capsys):
    optics = '--sensing-radius 9 --fov-deg 300'
    assert main(f'plan {source} {optics} --comm-range 1.5 --out p.json --csv p.csv'.split()) == 0
    capsys.readouterr()
    assert main(f'check {source} p.csv --comm-range 1.5 --out again.json'.split()) == 0
    assert 'p.csv' not in capsys.readouterr().err
    first, again = load_plan('p.json'), load_plan('again.json')
    assert len(again.relays) == len(first.relays) > 0
    assert np.array(again.sensors) == pytest.approx(np.array(first.sensors), abs=1e-5)
    assert (again.optics, again.coverage) == (first.optics, pytest.approx(first.coverage, abs=1e-3))


def test_names_stay_text_in_a_spreadsheet_and_come_back_unchanged():
    sensors = [{'id': 10 + x, 'x': 1 + x, 'y': 2, 'name': name} for x, name in enumerate(NAMES)]
    Path('s.json').write_text(json.dumps({'sensors': sensors}))
    main(['check', 'plan.dxf', 's.json', '--csv', 's.csv'])
    with open('s.csv', encoding='utf-8-sig', newline='') as file:
        cells = [row['name'] for row in csv.DictReader(file)]
    assert cells == [*(f"'{name}" for name in NAMES[:-1]), NAMES[-1]]
    main(['check', 'plan.dxf', 's.csv', '--out', 'again.json'])
    assert [optics.name for optics in load_plan('again.json').optics] == NAMES


@pytest.mark.parametrize(
    ('flags', 'metres', 'units'), [('', 0.001, MILLIMETRES), ('--scale 0.0008', 0.0008, 0)]
)
def test_the_dxf_is_in_the_coordinates_of_the_drawing(flags, metres, units):
    assert main(f'plan plan.dxf {flags} --fov-deg 120 --out p.json --dxf p.dxf'.split()) == 0
    result, drawing = load_plan('p.json'), ezdxf.readfile('p.dxf')
    space = drawing.modelspace()
    points = np.array([point.dxf.location.vec2 for point in space.query('POINT')])
    assert points * metres == pytest.approx(result.nodes[:, :2])
    assert len(space.query('*[layer=="COVER-LINKS"]')) == len(result.links)
    assert len(space.query('*[layer=="COVER-VIEWS"]')) == len(result.sensors)
    assert [int(label.dxf.text) for label in space.query('TEXT')] == list(result.ids)
    assert len(space.query('*[layer=="COVER-BLIND-SPOTS"]')) == len(result.blind_spots)
    assert (drawing.units, drawing.audit().has_errors) == (units, False)


@pytest.mark.parametrize('outputs', ['--dxf plan.dxf', '--csv a.txt --dxf a.txt'])
def test_exports_overwrite_nothing(outputs, capsys):
    assert main(['plan', 'plan.dxf', *outputs.split()]) == 2
    assert 'would overwrite' in capsys.readouterr().err
