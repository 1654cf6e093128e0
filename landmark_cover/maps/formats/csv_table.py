"""Reads CSV as spreadsheets save it: any delimiter, a title above the header, decimal commas."""

import csv
import io
import re
from collections.abc import Callable, Iterable

from landmark_cover.errors import InputError

Row = tuple[int, list[str]]  # the line that it ends on, and its cells

_DELIMITERS = ';\t,| '
_AMBIGUOUS = re.compile(r'[-+]?[1-9]\d{0,2}[.,]\d{3}')  # 1,234 may be 1234 or 1.234
_GROUPED = re.compile(r'[-+]?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?')
# What a spreadsheet would turn into a formula, a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r'[\W\d]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ /.-]?\d+$', re.I
)


def as_text_cell(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would otherwise change or run it."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if as_text_cell(cell[1:]) == cell else cell


def read_table(
    text: str, is_header: Callable[[list[str]], bool]
) -> tuple[list[str], list[Row], str]:
    """The header, the rows below it that hold anything, and the delimiter. Empty if no header."""
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
            if header := next((cells for _, cells in rows if is_header(cells)), None):
                body = [row for row in rows if any(row[1]) and row[1] != header]
                return header, [row for row in body if not _is_comment(row[1])], delimiter
        except csv.Error as error:
            raise InputError(f'line {reader.line_num} is not CSV ({error}); correct it') from None
    return [], [], ''


def _is_comment(cells: list[str]) -> bool:
    """A sensor may be called #1, so a comment is a line with nothing in its other cells."""
    return cells[0].startswith('#') and not any(re.search(r'\d', cell) for cell in cells[1:])


def _bare(cell: str) -> str:
    return re.sub(r"[\s'\u2019]", '', cell.replace('\u2212', '-'))


class Numbers:
    """Rewrites the numbers of one file with decimal points, going by those that are clear."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        clear = (cell for cell in map(_bare, cells) if not _AMBIGUOUS.fullmatch(cell))
        found = (re.fullmatch(r'[-+]?\d*([.,])\d+([eE][-+]?\d+)?', cell) for cell in clear)
        self._marks = {match[1] for match in found if match}
        if not self._marks:
            self._marks = {'.', ','} if delimiter == ';' else {'.'}

    def plain(self, cell: str) -> str:
        text = _bare(cell)
        if _AMBIGUOUS.fullmatch(text):
            if not self._marks & set(text):
                raise InputError(
                    f'{cell} may be {re.sub("[.,]", "", text)} or {text.replace(",", ".")}; '
                    'save numbers without thousands separators, and with one decimal mark'
                )
        elif (grouped := _GROUPED.fullmatch(text)) and (grouped[2] or grouped[3]):
            text = text.replace(grouped[1], '')
        return text.replace(',', '.')
