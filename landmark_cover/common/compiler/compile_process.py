"""A process that compiles the named kernels into the cache, sharing the work with any others.

Without its two patches to numba, the first run takes over a third longer.
"""

from __future__ import annotations

import fcntl
import gc
import os
import sys
import threading
from typing import Any

from .numba_patches import private
from .signatures import compile_kernel, files_of

_WRAPPER = '_ZN7cpython'  # begins the name of the function that unpacks a kernel's arguments


def _skip_needless_work() -> None:
    """numba optimises every function, and makes machine code of it, and then again in each caller.

    This process runs no kernel, so only the kernels themselves need that.
    """
    from numba.core import codegen

    library, generator = private(codegen, 'JITCodeLibrary'), private(codegen, 'JITCPUCodegen')
    optimise, finish = (
        private(library, name) for name in ('_optimize_final_module', '_finalize_final_module')
    )
    if not (optimise and finish and private(generator, 'set_env')):
        return

    def is_kernel(self: Any) -> bool:
        return any(function.name.startswith(_WRAPPER) for function in self.get_defined_functions())

    def optimise_kernel(self: Any) -> None:
        if is_kernel(self):
            optimise(self)

    def finish_kernel(self: Any) -> None:
        if is_kernel(self):
            finish(self)
        self._finalized = True

    library._optimize_final_module, library._finalize_final_module = optimise_kernel, finish_kernel
    generator.set_env = lambda *_: None


def _optimise_bodies_only() -> None:
    """A wrapper is long, and its time goes to Python's API, so optimising it wins nothing."""
    from numba.core import codegen

    library = private(codegen, 'JITCodeLibrary')
    if not (optimise := private(library, '_optimize_functions')):
        return

    def optimise_body(self: Any, module: Any) -> None:
        wrappers = [function for function in module.functions if function.name.startswith(_WRAPPER)]
        for wrapper in wrappers:
            wrapper.add_function_attribute('noinline')
            wrapper.add_function_attribute('optnone')
        if wrappers:
            module.data_layout = str(self.codegen.target_data)
        else:
            optimise(self, module)

    library._optimize_functions = optimise_body


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main(names: list[str]) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    _skip_needless_work()
    _optimise_bodies_only()
    for waiting in (fcntl.LOCK_NB, 0):  # first whatever nobody else is at
        for name in names:
            with files_of(name).receipt.with_suffix('.taken').open('w') as lock:
                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | waiting)
                except BlockingIOError:
                    continue
                if not files_of(name).are_whole():
                    compile_kernel(name)
    os._exit(0)  # freeing the compiler's memory would take a second


if __name__ == '__main__':
    main(sys.argv[1:])
