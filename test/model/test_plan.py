import copy
import json
import pickle

import pytest

from landmark_cover import Plan
from landmark_cover.settings.advice import Advice, advice_in, prefixed


def saved(*warnings, **more):
    return json.dumps({'status': 'met', 'coverage': 1, 'sensors': [], 'warnings': warnings, **more})


def test_advice_is_kept_whatever_its_words():
    warnings = ('set despeckle to 9', Advice('it is noisy', 'despeckle', 4))
    plan = Plan(status='met', coverage=1.0, sensors=(), warnings=warnings)
    for one in (
        Plan.from_json(plan.to_json()),
        copy.deepcopy(plan),
        pickle.loads(pickle.dumps(plan)),
    ):
        assert one.warnings == warnings
        assert one.advice == (('despeckle', 4),)
    assert advice_in(prefixed('sight_map', line) for line in warnings) == {'despeckle': 4}


@pytest.mark.parametrize(
    ('warning', 'advice'),
    [
        ('if they are unknown space, set grey_is_unknown', {'grey_is_unknown': True}),
        ('if they are noise, set despeckle to 4', {'despeckle': 4}),
        ('to leave those out, set target_radius to 0.2', {'target_radius': 0.2}),
        ('if there are walls between them, set polygons to rooms', {'polygons': 'rooms'}),
        ('in inches; set coordinates to feet, which makes it 9 x 9 m', {'coordinates': 'feet'}),
        ('in inches; set scale to 0.033, which makes it 9 x 9 m', {'scale': 0.033}),
        ('add doors, or set polygons to free to join the rooms', {}),
        ('took 3 line(s) as walls; set obstacles to choose', {}),
        ('if it is floor, set start to 1.00 2.00', {}),
    ],
)
def test_a_file_with_no_advice_key_has_the_advice_of_its_warnings(warning, advice):
    old = Plan.from_json(saved('first', warning))
    assert dict(old.advice) == advice
    assert Plan.from_json(old.to_json()).advice == old.advice


@pytest.mark.parametrize('entry', [(0, 'colour', 1), (0, 'despeckle', -1), (7, 'despeckle', 4)])
def test_advice_that_cannot_be_followed_is_a_plain_warning(entry):
    advice = [dict(zip(('warning', 'setting', 'value'), entry, strict=True))]
    plan = Plan.from_json(saved('it is noisy', advice=advice))
    assert (plan.warnings, plan.advice) == (('it is noisy',), ())
