"""The log of a patrol's rounds: a CSV file that only ever grows."""

import csv
import datetime
import io
import os
from pathlib import Path

from landmark_cover.common.wording import percent
from landmark_cover.errors import InputError
from landmark_cover.maps.formats.csv_table import as_text_cell

from .patrol_watch import Round

_HEADER = 'round,began,ended,seconds,finished,robots,seen,missed,remarks\r\n'


def log_round(path: str, done: Round, ended: datetime.datetime, remarks: str) -> None:
    """A row is added with one write, and never to a file that holds anything else."""
    text, file = io.StringIO(), Path(os.path.expanduser(path))
    began = ended - datetime.timedelta(seconds=done.seconds)
    csv.writer(text).writerow(
        [
            done.number,
            *(time.isoformat(' ', 'seconds') for time in (began, ended)),
            round(done.seconds),
            'yes' if done.is_finished else 'no',
            ' '.join(done.robots),
            percent(done.seen, 1),
            *map(as_text_cell, (done.missed, remarks)),
        ]
    )
    try:
        with file.open('a+', encoding='utf-8', errors='replace', newline='') as log:
            log.seek(0)
            if (first := log.readline(len(_HEADER))) and first.strip() != _HEADER.strip():
                raise InputError(f'{file} is no log of rounds; set patrol_log to another file')
            log.write(('' if first else _HEADER) + text.getvalue())
    except OSError as error:
        raise InputError(f'cannot write {file} ({error.strerror}); change patrol_log') from None
