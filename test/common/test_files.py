import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from samples import write_zones

from landmark_cover import InputError, load_map, load_plan, plan, save_plot
from landmark_cover.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv('HOME', str(tmp_path))
    for name in ('floor', 'mask'):
        Image.new('L', (40, 30), 254).save(f'{name}.png')
        Path(f'{name}.yaml').write_text(
            f'image: {name}.png\nresolution: 0.1\norigin: [0, 0, 0]\n'
            'occupied_thresh: 0.65\nfree_thresh: 0.196\n'
        )
    write_zones(Path('zones.json'), ((0, 0, 1, 1), {'weight': 2}))
    Path('old.json').write_text('{"sensors": [{"x": 1, "y": 1}]}')
    os.symlink('floor.png', 'soft.png')
    os.link('floor.png', 'hard.png')
    os.symlink('.', 'here')
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    'words',
    [
        '--plot floor.png',
        '--plot soft.png',
        '--plot hard.png',
        '--plot here/floor.png',
        '--out ~/floor.yaml',
        '--keepout mask.yaml --out new.json --plot mask.png',
        '--weight-map mask.yaml --zones zones.json --geojson mask.png',
        '--zones zones.json --geojson zones.json',
        '--fixed old.json --geojson old.json',
        '--out new.json --geojson here/new.json',
    ],
)
def test_no_output_replaces_an_input(folder, capsys, words):
    before = contents(folder)
    assert main(['plan', 'floor.yaml', *words.split()]) == 2
    assert 'would overwrite' in capsys.readouterr().err
    assert contents(folder) == before


def test_python_cannot_replace_an_input_either(folder):
    result = plan(load_map('floor.yaml'))
    with pytest.raises(InputError, match='would overwrite'):
        save_plot(result, 'floor.png')
    os.remove('floor.yaml')
    for _ in range(2):  # the name is free again
        result.save('floor.yaml')
    assert load_plan('floor.yaml') == result


def test_a_plan_may_be_updated_in_place(folder):
    assert main(['plan', 'floor.yaml', '--fixed', 'old.json', '--out', 'old.json']) == 0
    load_plan('old.json').save('old.json')
    assert load_plan('old.json').fixed == 1


@pytest.mark.parametrize('words', ['--help', 'plan floor.yaml --out /dev/stdout'])
def test_a_closed_pipe_ends_quietly(folder, words):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, '-m', 'landmark_cover', *words.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert done.returncode == 0
    assert 'pipe' not in done.stderr.lower()
