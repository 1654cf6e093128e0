"""Measures text as RViz draws it. RViz can only centre text, so we place each word ourselves."""

import re
import unicodedata

# How far each character of RViz's font, Liberation Sans, advances, in thousandths of an em.
_ADVANCES = {
    191: "'",
    222: 'ijl',
    260: '|',
    278: ' !,./:;I[\\]ft',
    333: '()-`r{}',
    355: '"',
    389: '*',
    469: '^',
    500: 'Jcksvxyz',
    556: '#$0123456789?L_abdeghnopqu',
    584: '+<=>~',
    611: 'FTZ',
    667: '&ABEKPSVXY',
    722: 'CDHNRUw',
    778: 'GOQ',
    833: 'Mm',
    889: '%',
    944: 'W',
    1015: '@',
}
_EM = 0.88  # of a text marker's height
RISE = 0.08  # likewise; how far above a marker's place the middle of its digits is
_WORD_AND_UNIT = re.compile(r'\S+(?: m2?\b\S*)?')
_WIDTHS = {
    letter: _EM * advance / 1000 for advance, letters in _ADVANCES.items() for letter in letters
}


def drawable(text: str) -> str:
    """One line of ASCII, which is all that RViz draws. Accents are dropped."""
    letters = unicodedata.normalize('NFKD', ' '.join(text.replace('°', ' deg').split()))
    return ''.join(
        letter if letter in _WIDTHS else '?'
        for letter in letters
        if not unicodedata.combining(letter)
    )


def width(text: str) -> float:
    """In heights of the text."""
    return sum(_WIDTHS[letter] for letter in drawable(text))


def word_centres(text: str) -> list[tuple[str, float]]:
    """Each word, and how far its middle is from the left end of the text."""
    found, left = [], 0.0
    for word in drawable(text).split():
        found.append((word, left + width(word) / 2))
        left += width(word) + _WIDTHS[' ']
    return found


def wrapped(text: str, room: float) -> list[str]:
    """Lines no wider than `room`. A longer word, such as a path, is broken."""
    lines: list[str] = []
    for word in _WORD_AND_UNIT.findall(drawable(text)):
        if lines and width(f'{lines[-1]} {word}') <= room:
            lines[-1] += f' {word}'
            continue
        lines.append('')
        for letter in word:
            if width(lines[-1] + letter) > room:
                lines.append('')
            lines[-1] += letter
    return lines
