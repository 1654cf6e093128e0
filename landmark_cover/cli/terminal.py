"""Prints results and progress."""

import os
import sys
import time
from typing import TextIO


def say(text: str, stream: TextIO | None, end: str = '\n') -> None:
    """Print, even to a stream whose encoding lacks some of the letters, or that nobody reads."""
    if stream is None:
        return
    encoding = stream.encoding or 'utf-8'
    if not '²'.encode(encoding, 'ignore'):
        text = text.replace('²', '2')
    try:
        print(text.encode(encoding, 'replace').decode(encoding), end=end, file=stream, flush=True)
    except BrokenPipeError:
        with open(os.devnull, 'w') as nowhere:  # or Python tries again as it exits
            os.dup2(nowhere.fileno(), stream.fileno())


class ProgressLine:
    """Shows long work on stderr: a line that rewrites itself or, in a log, one now and then."""

    def __init__(self) -> None:
        self._live, self._shown = sys.stderr.isatty(), False
        self._next = time.monotonic() + (1 if self._live else 5)

    def __call__(self, stage: str, done: float) -> None:
        if time.monotonic() >= self._next or (stage.startswith('compiling') and not self._shown):
            self._next, self._shown = time.monotonic() + (0.1 if self._live else 5), True
            text = f'{stage} [{"#" * round(20 * min(done, 1)):20}]' if done > 0 else f'{stage} ...'
            if self._live:
                say(f'\r\x1b[K{text}', sys.stderr, end='')
            else:
                say(text, sys.stderr)

    def clear(self) -> None:
        if self._live and self._shown:
            say('\r\x1b[K', sys.stderr, end='')
