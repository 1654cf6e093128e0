import math
import re
from pathlib import Path

import pytest
import yaml

import landmark_cover
from landmark_cover import InputError, Settings
from landmark_cover.settings import NodeSettings, specs

ROOT = Path(__file__).parents[2]
ALL = {**specs(Settings), **specs(NodeSettings)}


def test_values_are_read_as_people_type_them():
    typed = Settings(
        sensing_radius=8,
        comm_range='.inf',
        redundancy=2.0,
        connect='False',
        start='[1, -2.5]',
        solver='Greedy',
        zones='',
    )
    assert typed == Settings(
        comm_range=math.inf, redundancy=2, connect=False, start=(1.0, -2.5), solver='greedy'
    )
    assert isinstance(typed.sensing_radius, float)
    assert (
        NodeSettings(robots='a, b a').robots
        == NodeSettings(robots=['a', '', 'b']).robots
        == ('a', 'b')
    )
    assert Settings(seed=str(2**62 + 1)).seed == 2**62 + 1


@pytest.mark.parametrize(
    ('name', 'value'),
    [
        ('epsilon', 0),
        ('epsilon', 1),
        ('epsilon', math.nan),
        ('sensing_radius', -1),
        ('sensing_radius', True),
        ('fov_deg', 361),
        ('redundancy', 1.5),
        ('seed', -1),
        ('max_sensors', math.inf),
        ('connect', 2),
        ('start', (1,)),
        ('start', (1, math.inf)),
        ('start', 4),
        ('zones', 3),
        ('zones', 'a\0b'),
        ('time_limit', None),
    ],
)
def test_bad_values_name_the_setting_and_its_range(name, value):
    with pytest.raises(InputError, match=f'{name} must be {ALL[name].accepts}, not'):
        Settings(**{name: value})


def test_the_manual_lists_each_setting_as_the_code_has_it():
    """Each has one row, in a table of settings on any page."""
    manual = '\n\n'.join(page.read_text('utf-8') for page in (ROOT / 'docs').rglob('*.md'))
    tables = re.findall(r'^\| name \| default \| accepts .*\n((?:\|.*\n)+)', manual, re.M)
    rows = re.findall(r'^\| `(\w+)` \| (.*) \| (.*) \| (.*) \|$', ''.join(tables), re.M)
    assert sorted(rows) == sorted(
        (name, spec.shown_default, spec.accepts, spec.description) for name, spec in ALL.items()
    )


def test_the_example_parameters_are_valid():
    text = re.sub(r'# (\w+: )', r'\1', (ROOT / 'config/params.yaml').read_text())
    given = yaml.safe_load(text)['/**']['ros__parameters']
    assert len([ALL[name].read(name, value) for name, value in given.items()]) > 3


def test_the_public_names_and_the_version():
    assert all(callable(getattr(landmark_cover, name)) for name in landmark_cover.__all__)
    assert f'<version>{landmark_cover.__version__}</version>' in (ROOT / 'package.xml').read_text()
