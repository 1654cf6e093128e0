import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from samples import HALL, write_zones

import landmark_cover
from landmark_cover import InputError, Settings, load_plan, plan
from landmark_cover.cli import main
from landmark_cover.common.files import write_atomically


@pytest.fixture
def hall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path('hall.wkt').write_text(HALL.wkt)


def test_a_plan_its_picture_and_its_export(hall, capsys):
    write_zones(
        Path('z.json'),
        ((1, 1, 3, 3), {'name': '$5 shop$', 'weight': 5}),
        ((8, 1, 9, 3), {'keepout': True}),
    )
    model = '--sensing-radius inf --fov-deg 120 --zones z.json --start 1 1 --base-station 19 1'
    outputs = '--out p.json --plot p.png --geojson p.geojson'
    assert main(f'plan hall.wkt {model} {outputs}'.split()) == 0
    saved = json.loads(Path('p.json').read_text(), parse_constant=pytest.fail)
    assert (saved['format'], saved['frame'], saved['status'], saved['reason']) == (
        1,
        'map',
        'met',
        '',
    )
    assert set(saved['sensors'][0]) == {'x', 'y', 'yaw', 'id'}
    assert capsys.readouterr().out.startswith(f'met: {len(saved["sensors"])} sensors')
    again = plan(HALL, Settings(**saved['settings']))
    assert load_plan('p.json') == again
    assert json.loads(Path('p.geojson').read_text())['features'][0]['geometry'][
        'coordinates'
    ] == list(again.sensors[0][:2])
    assert len(np.unique(np.asarray(Image.open('p.png').convert('L')))) > 100


def test_a_partial_plan_is_written_and_can_be_extended(hall):
    assert (
        main(['plan', 'hall.wkt', '--max-sensors', '2', '--no-connect', '--out', 'two.json']) == 3
    )
    assert main(['plan', 'hall.wkt', '--fixed', 'two.json', '--out', 'all.json']) == 0
    assert load_plan('all.json').sensors[:2] == load_plan('two.json').sensors


@pytest.mark.parametrize(
    ('words', 'message'),
    [
        ('nothing.yaml', 'nothing.yaml: cannot be read'),
        ('hall.wkt --epsilon 5', 'epsilon must be a number from'),
        ('hall.wkt --sensing-radius nan', 'sensing_radius must be'),
        ('hall.wkt --solver best', 'one of refine'),
        ('hall.wkt --radius 3', 'unrecognized arguments'),
        ('hall.wkt --out no/p.json', 'cannot write'),
        ('hall.wkt --out .', 'it is a folder'),
        ('hall.wkt --plot p.doc', 'end its name in .png'),
        ('hall.wkt --out hall.wkt', 'would overwrite an input'),
        ('hall.wkt --fixed hall.wkt', 'not a plan file'),
        ('hall.wkt --keepout hall.wkt', 'a map YAML needs'),
    ],
)
def test_bad_input_is_one_line_and_exit_2(hall, capsys, words, message):
    assert main(['plan', *words.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert os.listdir() == ['hall.wkt']


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('{"format": 2, "sensors": []}', 'upgrade'),
        ('{"sensors": [{"x": 1}]}', 'sensor 0: y is missing'),
        ('{"sensors": [{"x": NaN, "y": 1}]}', 'finite'),
        ('{"frame": "odom", "sensors": []}', 'frame "odom"'),
        ('[]', 'not a plan file'),
    ],
)
def test_bad_plan_files(tmp_path, text, message):
    (tmp_path / 'p.json').write_text(text)
    with pytest.raises(InputError, match=message):
        plan(HALL, Settings(fixed=tmp_path / 'p.json'))


def test_a_quoted_format_is_read(tmp_path):
    (tmp_path / 'p.json').write_text('{"format": "1", "sensors": [{"x": 1, "y": 1}]}')
    assert plan(HALL, Settings(fixed=tmp_path / 'p.json')).fixed == 1


def test_the_summary_suits_an_ascii_terminal(hall, monkeypatch):
    monkeypatch.setattr(sys, 'stdout', io.TextIOWrapper(io.BytesIO(), 'ascii', write_through=True))
    assert main(['plan', 'hall.wkt']) == 0
    assert b' m2\n' in sys.stdout.buffer.getvalue()


def test_a_format_1_file_opens_whole():
    path = Path(__file__).parents[1] / 'data' / 'plan_format_1.json'
    saved, opened = json.loads(path.read_text()), json.loads(load_plan(path).to_json())
    ids = [node.pop('id') for node in opened['sensors'] + opened['relays']]
    assert ids == list(range(len(ids)))
    assert {key: opened[key] for key in saved} == saved


@pytest.mark.parametrize(
    ('key', 'value', 'message'),
    [
        ('coverage', '0.7', "coverage is '0.7'"),
        ('coverage', 70, 'coverage is 70'),
        ('status', 'done', "status is 'done'"),
        ('links', [[0, 5]], 'a link names a node'),
        ('links', [[0]], 'not a whole plan'),
        ('curve', None, 'curve is None'),
    ],
)
def test_a_damaged_plan_file_is_refused(tmp_path, key, value, message):
    saved = json.loads((Path(__file__).parents[1] / 'data' / 'plan_format_1.json').read_text())
    (tmp_path / 'p.json').write_text(json.dumps({**saved, key: value}))
    with pytest.raises(InputError, match=message):
        load_plan(tmp_path / 'p.json')


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, 'No space left on device')

    write_atomically(tmp_path / 'p.json', b'old')
    monkeypatch.setattr(os, 'fsync', full)
    with pytest.raises(InputError, match='No space left'):
        write_atomically(tmp_path / 'p.json', b'new')
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b'old']


def test_it_runs_with_nowhere_to_cache_kernels(tmp_path):
    """Files stand where the folders would go, which stops root too. One stage shows enough."""
    copy = shutil.copytree(
        Path(landmark_cover.__file__).parent,
        tmp_path / 'landmark_cover',
        ignore=shutil.ignore_patterns('__pycache__'),
    )
    for folder in [copy, *filter(Path.is_dir, copy.iterdir())]:
        (folder / '__pycache__').touch()
    nowhere = str(copy / '__pycache__')
    code = (
        'from landmark_cover import *; from landmark_cover.common.compiler.jit import CACHE_FOLDER;'
        'from landmark_cover.maps.region import region_of;'
        'print(CACHE_FOLDER, round(region_of(load_map("demo"), Settings()).area))'
    )
    environment = {
        **os.environ,
        'HOME': nowhere,
        'XDG_CACHE_HOME': nowhere,
        'NUMBA_CACHE_DIR': nowhere,
    }
    assert (
        subprocess.check_output([sys.executable, '-c', code], cwd=tmp_path, env=environment)
        == b'None 651\n'
    )


@pytest.mark.slow
def test_it_runs_as_a_module_with_the_compiler_off(tmp_path):
    (tmp_path / 'room.wkt').write_text('POLYGON ((0 0, 5 0, 5 2, 2 2, 2 5, 0 5, 0 0))')
    done = subprocess.run(
        [
            sys.executable,
            '-W',
            'error::RuntimeWarning',
            '-m',
            'landmark_cover',
            'plan',
            tmp_path / 'room.wkt',
            '--pose-error=0',
        ],
        env={**os.environ, 'NUMBA_DISABLE_JIT': '1'},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stdout.startswith('met: 1 sensor covers'), done.stderr


def test_check_takes_the_outputs_and_statuses_of_plan(tmp_path, capsys):
    room, cams, out = tmp_path / 'room.wkt', tmp_path / 'cams.csv', tmp_path / 'audit.json'
    room.write_text('POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))')
    cams.write_text('Cameras\nx,y,range\n5,5,3\n')
    assert main(['check', str(room), str(cams), '--out', str(out)]) == 0
    assert 'did you mean "sensing_radius"' in capsys.readouterr().err
    assert len(landmark_cover.load_plan(out).nodes) == 1
    assert main(['check', str(room), str(cams), '--sensing-radius', '2']) == 3
    assert main(['check', str(room), str(out), '--out', str(out)]) == 2
    assert 'overwrite' in capsys.readouterr().err


def test_earlier_plans_are_inputs_that_only_out_may_update(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path('room.wkt').write_text('POLYGON ((-6 0, 6 0, 6 6, -6 6, -6 0))')
    assert main(['plan', 'room.wkt', '--hot-spots', '-3,4;2,2', '--out', 'p.json']) == 0
    for inputs in (
        '--previous p.json',
        '--hot-spots p.json',
        '--previous p.json --hot-spots p.json',
    ):
        assert main(f'plan room.wkt {inputs} --out p.json'.split()) == 0
        assert load_plan('p.json').hot_spots == ((-3, 4), (2, 2))
        assert main(f'plan room.wkt {inputs} --geojson p.json'.split()) == 2
        assert 'would overwrite' in capsys.readouterr().err
