import json
import os
from pathlib import Path

import numpy as np
import pytest
from drawn import CENTIMETRES, MILLIMETRES, Cad, Sketch, opened
from PIL import Image
from shapely import box
from vector import geojson

from landmark_cover.cli import main
from landmark_cover.output.map_view.plot import COLOURS


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    """Each map has 60 m² of floor, and a closed room of 20 m²."""
    monkeypatch.chdir(tmp_path)
    cad = Cad(tmp_path, CENTIMETRES).box(0, 0, 1000, 800).line((750, 0), (750, 800))
    cad.door(200, 0, 90).line((-300, -100), (1000, 900), layer='Cables').save()
    sketch = Sketch(tmp_path, 12, 10, 0.05).room(1, 1, 11.2, 9).fill(8.5, 1, 8.7, 9).door(2, 2)
    sketch.fill(3, 6, 4, 6.05)
    sketch.image.save('plan.png')
    Path('plan.geojson').write_text(geojson(box(11, 48, 11.0001, 48.0001)))


def test_it_lists_the_layers(capsys):
    assert main(['map', 'plan.dxf']) == 0
    assert capsys.readouterr().out.splitlines() == [
        '60 m² of floor would be planned, and 20 m² more is left out',
        '  unit     centimetres',
        '  size     10.0 x 8.0 m, from (0.0, 0.0)',
        '  storeys  one',
        '  role       count  layer or kind',
        '  wall           2  layer=walls',
        '  door           2  layer=doors',
        '  ignored        1  layer=cables',
    ]


@pytest.mark.parametrize('words', ['plan.dxf', 'plan.png --scale 0.05'])
def test_it_draws_each_role(words):
    assert main(['map', *words.split(), '--plot', 'read.png']) == 0
    pixels = np.asarray(Image.open('read.png').convert('RGB')).astype(int)
    above_the_key = pixels[: int(0.9 * len(pixels))]
    counts = {
        role: (abs(above_the_key - np.multiply(colour, 255)).max(2) < 25).sum()
        for role, colour in COLOURS.items()
    }
    assert min(counts.values()) > 100
    assert counts['floor'] / counts['floor that is left out'] == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize('out', ['read.yaml', 'read.geojson'])
@pytest.mark.parametrize('source', ['plan.dxf', 'plan.png', 'plan.geojson', 'demo'])
def test_the_map_that_it_writes_has_the_same_floor(source, out):
    scale = ['--scale', '0.05'] if source == 'plan.png' else []
    assert main(['map', source, *scale, '--out', out, '--cell-size', '0.025']) == 0
    before, after = opened(source, scale=0.05 if scale else None), opened(out)
    assert after.area == pytest.approx(before.area, rel=0.02)
    assert after.left_out == pytest.approx(before.left_out, rel=0.03)
    assert after.walls().min((0, 1)) == pytest.approx(before.walls().min((0, 1)), abs=0.05)


@pytest.mark.parametrize('length', ['204=10.2', '-20,20,184,20=10.2m'])
def test_one_known_length_gives_the_scale(length, capsys):
    assert main(['plan', 'plan.png', '--known-length', length, '--out', 'p.json']) == 0
    assert 'is --scale 0.05' in capsys.readouterr().err
    saved = json.loads(Path('p.json').read_text())
    assert (saved['settings']['scale'], saved['area']) == (0.05, pytest.approx(60, rel=0.01))


@pytest.mark.parametrize(
    ('words', 'message'),
    [
        ('plan.png', '--known-length PIXELS=METRES'),
        ('plan.png --known-length 0=3', 'such as 412=8.5'),
        ('plan.png --known-length 4=3 --scale 1', 'leave out --scale'),
        ('plan.png --scale 1 --resolution 2', 'set only one'),
        ('plan.dxf --out read.doc', 'end its name in .yaml or .geojson'),
        ('plan.dxf --out read.yaml --cell-size 0', '--cell-size must be'),
        ('plan.geojson --out plan.geojson', 'would overwrite'),
        ('scan.pgm --scale 0.05 --out scan.yaml', 'scan.pgm would overwrite'),
    ],
)
def test_bad_input_writes_nothing(words, message, capsys):
    Image.open('plan.png').convert('L').save('scan.pgm')
    before = set(os.listdir())
    assert main(['map', *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert set(os.listdir()) == before


@pytest.mark.parametrize(('size', 'error'), [(12, 'error: the drawing'), (1200, 'error: no robot')])
def test_an_error_comes_with_the_warnings_so_far(tmp_path, capsys, size, error):
    Cad(tmp_path, MILLIMETRES).box(0, 0, size, size).line((0, 0), (1, 1), layer='Pipes').save()
    assert main(['plan', 'plan.dxf', '--robot-radius', '1']) == 2
    first, *_, last = capsys.readouterr().err.splitlines()
    assert first.startswith('warning: ignored 1 line(s) (layer=pipes)')
    assert last.startswith(error)
