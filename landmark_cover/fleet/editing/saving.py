"""Saves the plan on show, without losing what the file held before."""

from pathlib import Path

from landmark_cover.common.files import check_writable, write_atomically
from landmark_cover.errors import InputError
from landmark_cover.model.plan import Plan


class Saver:
    def __init__(self) -> None:
        self._written: set[Path] = set()

    def save(self, plan: Plan | None, name: str | None) -> str:
        """Returns what was done. A file from before this run is kept, as NAME.bak."""
        if plan is None:
            raise InputError('there is no plan to save yet')
        if not name:
            raise InputError('the parameter save_file is empty; set it to a file name')
        check_writable(name)
        path, text = Path(name).expanduser().absolute(), ''
        if path.is_file() and path not in self._written:
            backup = path.with_name(f'{path.name}.bak')
            try:
                write_atomically(backup, path.read_bytes())
            except OSError as error:
                raise InputError(f'cannot read {name} to keep a copy ({error.strerror})') from None
            text = f'; what it held is now in {backup.name}'
        plan.save(path)
        self._written.add(path)
        where = '' if Path(name).expanduser().is_absolute() else ' in the working directory'
        return f'saved {name}{where}{text}'
