"""Runs RViz on a view. It reads its view only as it starts, so a new view is a new window."""

from __future__ import annotations

import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from landmark_cover.output.drawing.framing import View

_ARROW = {  # pixels; long enough to reach out from under a sensor's disc
    'Shaft Length': 24,
    'Shaft Radius': 3,
    'Head Length': 12,
    'Head Radius': 11,
}
_PATIENCE = 3.0  # seconds for RViz to close


def fitted(config: str, view: View, near_frame: str, topics: Mapping[str, str]) -> str:
    """An RViz config, opened on `view`. Far from its origin, `near_frame` is the fixed frame.

    `topics` replace those of the displays that they name.
    """
    document: dict[str, Any] = yaml.safe_load(config)
    manager, (x, y) = document['Visualization Manager'], view.camera
    if view.is_far:
        x, y = x - view.x, y - view.y
    manager['Global Options']['Fixed Frame'] = near_frame if view.is_far else view.frame
    manager['Views']['Current'].update(Scale=1 / view.pixel, X=x, Y=y)
    for display in manager['Displays']:
        if display['Name'] in topics:
            display['Topic']['Value'] = topics[display['Name']]
        elif display['Class'].endswith('PoseArray'):
            display.update({name: pixels * view.pixel for name, pixels in _ARROW.items()})
    return yaml.safe_dump(document)


class Window:
    def __init__(self, program: str, arguments: Sequence[str]) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix='landmark_cover_')
        self._file = Path(self._folder.name, 'plan.rviz')
        self._command = [program, '-d', str(self._file), *arguments]
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_open(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def show(self, config: str) -> None:
        """A window that its user has closed stays closed."""
        if self._process is None or self.is_open:
            self._stop()
            self._file.write_text(config)
            self._process = subprocess.Popen(self._command)

    def close(self) -> None:
        self._stop()
        self._folder.cleanup()

    def _stop(self) -> None:
        if self._process:
            self._process.send_signal(signal.SIGINT)
            try:
                self._process.wait(_PATIENCE)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
