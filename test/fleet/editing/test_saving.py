import pytest
from samples import HALL

from landmark_cover import InputError, Settings, load_map, load_plan, plan
from landmark_cover.fleet.editing.saving import Saver


def test_the_work_of_an_earlier_run_is_kept_beside_the_new(tmp_path):
    path, saver = tmp_path / 'plan.json', Saver()
    plan(HALL).save(path)
    earlier, result = path.read_text(), plan(HALL, Settings(previous=str(path), sensing_radius=5))
    assert 'plan.json.bak' in saver.save(result, str(path))
    assert saver.save(result, str(path)) == f'saved {path}'
    assert load_plan(path) == result
    assert (tmp_path / 'plan.json.bak').read_text() == earlier


def test_no_map_is_saved_over_and_a_missing_folder_is_named(tmp_path):
    (path := tmp_path / 'hall.wkt').write_text(HALL.wkt)
    result = plan(load_map(path))
    with pytest.raises(InputError, match='would overwrite an input'):
        Saver().save(result, str(path))
    with pytest.raises(InputError, match='choose a folder that exists'):
        Saver().save(result, str(tmp_path / 'none' / 'plan.json'))
    assert [file.name for file in tmp_path.iterdir()] == ['hall.wkt']
