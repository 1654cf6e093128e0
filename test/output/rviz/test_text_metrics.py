import pytest

from landmark_cover.output.rviz.text_metrics import drawable, width, word_centres


def test_any_text_becomes_ascii_that_rviz_can_draw():
    ascii_letters = ''.join(map(chr, range(33, 127)))
    assert drawable(ascii_letters) == ascii_letters
    assert drawable('café\n 3 m², 90° view, 倉\0') == 'cafe 3 m2, 90? view, ??'


def test_words_are_centred_as_a_whole_and_do_not_touch():
    (first, left), (last, right) = word_centres('hot   spot')
    assert left - width(first) / 2 == pytest.approx(-right - width(last) / 2)
    assert left + width(first) / 2 < right - width(last) / 2
