from landmark_cover.output.rviz.text_metrics import drawable, width, wrapped


def test_any_text_becomes_ascii_that_rviz_can_draw():
    ascii_letters = ''.join(map(chr, range(33, 127)))
    assert drawable(ascii_letters) == ascii_letters
    assert drawable('café\n 3 m², 90° view, 倉\0') == 'cafe 3 m2, 90 deg view, ??'


def test_wrapping_keeps_every_letter_inside_the_room_and_a_unit_by_its_number():
    text = f'cannot read /{"folder/" * 9}map.yaml of 651 m²'
    for room in range(4, 30):
        lines = wrapped(text, room)
        assert max(map(width, lines)) <= room
        assert ''.join(lines).replace(' ', '') == drawable(text).replace(' ', '')
        assert lines[-1].endswith('651 m2')
