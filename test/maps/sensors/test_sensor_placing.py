"""Where the sensors of a list end up: on which storey, in which unit, and facing which way."""

import math

import pytest
from drawn import MILLIMETRES, Cad
from shapely import box
from vector import region

from landmark_cover import InputError, Settings, check, load_map
from landmark_cover.maps.sensors.sensor_lists import read_sensors

FLOOR = box(0, 0, 10, 8)
STOREYS = (FLOOR, {'level': 0}), (FLOOR, {'level': 1})


@pytest.fixture
def read(tmp_path):
    def read(text, on):
        (tmp_path / 's.csv').write_text(text)
        return read_sensors(tmp_path / 's.csv', on, notes := []), ' '.join(notes)

    return read


@pytest.mark.parametrize('column', ['level', 'Floor'])
def test_only_the_sensors_of_the_chosen_storey_are_read(read, column):
    text = f'name,x,y,{column}\na,1,1,0\nb,2,2,1\nc,3,3,\n'
    for site in region(*STOREYS, only='level=1'), region(STOREYS[1]), region(FLOOR, only='level=1'):
        sensors, notes = read(text, site)
        assert [sensor.name for sensor in sensors] == ['b', 'c']
        assert 'left out 1 sensor' in notes
    with pytest.raises(InputError, match='several storeys'):
        read(text, region(FLOOR))


@pytest.mark.parametrize(('header', 'x'), [('x,y', '4'), ('x,y', '4000'), ('x (m),y (m)', '4')])
def test_a_list_for_a_drawing_in_millimetres_may_be_in_metres(tmp_path, read, header, x):
    site = Cad(tmp_path, MILLIMETRES).box(-500, -500, 9000, 9000).read()
    (sensor,), _ = read(f'{header}\n{x},{x}\n', site)
    assert (sensor.x, sensor.y) == (4, 4)


def test_a_bearing_runs_clockwise_from_north(read):
    (sensor,), notes = read('x,y,Azimuth\n1,1,120\n', region(FLOOR))
    assert math.degrees(sensor.yaw) == pytest.approx(-30)
    assert 'clockwise from north' in notes
    assert 'anticlockwise from x' in read('x,y,heading\n1,1,120\n', region(FLOOR))[1]


@pytest.mark.parametrize(
    ('pose', 'width', 'coverage'),
    [('4,4,0', 0, 0.6), ('4,4,180', 0, 0.4), ('4,4,0', 0.3, 0.6), ('10,0,135', 0, 0.6)],
)
def test_a_camera_on_the_line_of_a_wall_sees_the_side_that_it_faces(
    tmp_path, pose, width, coverage
):
    cad = Cad(tmp_path).box(0, 0, 10, 8).line((4, 0), (4, 7.9), const_width=width)
    (tmp_path / 's.csv').write_text(f'x,y,yaw_deg,fov_deg\n{pose},180\n')
    settings = Settings(sensing_radius=30, robot_radius=0, pose_error=0, yaw_error_deg=0)
    result = check(load_map(cad.save()), tmp_path / 's.csv', settings)
    assert result.coverage == pytest.approx(coverage, abs=0.02)
