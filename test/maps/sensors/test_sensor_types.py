import pytest

from landmark_cover import InputError
from landmark_cover.maps.sensors.sensor_types import load_sensor_types

CATALOGUE = '- {name: caméra, fov_deg: 90}\n'


@pytest.mark.parametrize('encoding', ['utf-8', 'utf-8-sig', 'utf-16'])
def test_a_name_is_read_from_any_unicode(tmp_path, encoding):
    (path := tmp_path / 'types.yaml').write_text(CATALOGUE, encoding)
    assert [(kind.name, kind.fov_deg) for kind in load_sensor_types(path)] == [('caméra', 90)]


def test_an_old_code_page_is_named_as_the_cause(tmp_path):
    (path := tmp_path / 'types.yaml').write_text(CATALOGUE, 'cp1252')
    with pytest.raises(InputError, match='code page; save it again as UTF-8'):
        load_sensor_types(path)
