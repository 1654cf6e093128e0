"""Estimates the size of a label on the map. RViz draws only ASCII, and can only centre it."""

import unicodedata

RISE = 0.08  # of a text marker's height; how far above its place the middle of its digits is
# In heights of the text, in RViz's font.
_WIDTHS = dict.fromkeys(" !'(),-./:;I[]fijlrt", 0.25) | dict.fromkeys('%CDGHMNOQRUWmw', 0.7)
_USUAL_WIDTH = 0.49


def drawable(text: str) -> str:
    """One line, with accents dropped and other letters as question marks."""
    letters = unicodedata.normalize('NFKD', ' '.join(text.split()))
    plain = (letter for letter in letters if not unicodedata.combining(letter))
    return ''.join(letter if ' ' <= letter <= '~' else '?' for letter in plain)


def width(text: str) -> float:
    """In heights of the text."""
    return sum(_WIDTHS.get(letter, _USUAL_WIDTH) for letter in drawable(text))


def word_centres(text: str) -> list[tuple[str, float]]:
    """Each word, and how far its middle is from that of the text."""
    found, left = [], -width(text) / 2
    for word in drawable(text).split():
        found.append((word, left + width(word) / 2))
        left += width(word) + _WIDTHS[' ']
    return found
