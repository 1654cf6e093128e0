"""Runs RViz on a copy of its config that is fitted to the map."""

import contextlib
import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.output.drawing.framing import View

_ARROW = {  # pixels; long enough to reach out from under a sensor's disc
    'Shaft Length': 24,
    'Shaft Radius': 3,
    'Head Length': 12,
    'Head Radius': 11,
}
_PATIENCE = 3.0  # seconds for RViz to close
# RViz drops comments when it saves, so a file without this one holds the user's own changes.
_UNTOUCHED = '# Written by landmark_cover at each start, until you save over it from RViz.\n'


def fitted(config: str, view: View, view_frame: str, topics: Mapping[str, str]) -> str:
    """An RViz config, opened on `view`. The camera follows `view_frame`, at the view's middle.

    Far from the origin, that is the fixed frame too. `topics` replace those of the displays that
    they name.
    """
    document: dict[str, Any] = yaml.safe_load(config)
    manager = document['Visualization Manager']
    manager['Global Options']['Fixed Frame'] = view_frame if view.is_far else view.frame
    camera = {'Target Frame': view_frame, 'Scale': 1 / view.pixel, 'X': 0, 'Y': 0}
    manager['Views']['Current'].update(camera)
    for display in manager['Displays']:
        if display['Name'] in topics:
            display['Topic']['Value'] = topics[display['Name']]
        elif display['Name'] in ('Goals', 'Relays'):
            display.update({name: pixels * view.pixel for name, pixels in _ARROW.items()})
    return yaml.safe_dump(document)


def config_path(namespace: str) -> Path:
    """The file that RViz opens, and so the one that Ctrl-S saves to. Each namespace has its own."""
    home = os.environ.get('XDG_CONFIG_HOME') or os.path.expanduser('~/.config')
    return Path(home, 'landmark_cover', namespace.strip('/'), 'plan.rviz')


class Window:
    def __init__(
        self,
        program: str,
        arguments: Sequence[str],
        default_config: str,
        path: Path,
        warn: Callable[[str], object],
    ) -> None:
        self._program, self._arguments = program, arguments
        self._default_config, self._path, self._warn = default_config, path, warn
        self._folder = tempfile.TemporaryDirectory(prefix='landmark_cover_')
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_open(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def open(self, fit: Callable[[str], str]) -> None:
        """Start RViz, in place of the window that is open. `fit` adapts the text of a config."""
        self._stop()
        try:
            path = self._write_config(fit)
        except (OSError, InputError) as error:
            self._warn(f'what you save from RViz will not be kept: {error}')
            path = Path(self._folder.name, 'plan.rviz')
            path.write_text(fit(self._default_config))
        self._process = subprocess.Popen([self._program, '-d', str(path), *self._arguments])

    def close(self) -> None:
        self._stop()
        self._folder.cleanup()

    def _write_config(self, fit: Callable[[str], str]) -> Path:
        """Start from what the user last saved, if anything."""
        saved = _UNTOUCHED
        with contextlib.suppress(FileNotFoundError):
            saved = self._path.read_text(errors='replace')
        if saved.startswith(_UNTOUCHED):
            config = _UNTOUCHED + fit(self._default_config)
        else:
            try:
                config = fit(saved)
            except (yaml.YAMLError, LookupError, TypeError, AttributeError):
                raise InputError(f'{self._path} is not an RViz config; delete it') from None
        self._path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._path, config.encode())
        return self._path

    def _stop(self) -> None:
        if self._process:
            self._process.send_signal(signal.SIGINT)
            try:
                self._process.wait(_PATIENCE)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
