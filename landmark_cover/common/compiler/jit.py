"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import CACHE_FOLDER, keep_in_cache
from .numba_patches import load_quickly, private

Function = TypeVar('Function', bound=Callable[..., Any])

# An unsigned index spares numba's test for a negative one, which shows in the innermost loops.
at: Callable[[Any], int] = cast(Any, np.uint64)
# In a kernel, int() and float() leave a narrow number narrow. These widen it.
wide: Callable[[Any], int] = cast(Any, np.int64)
double: Callable[[Any], float] = cast(Any, np.float64)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, to be called from Python and to run without the GIL.

    Kernels never allocate: callers pass every buffer. That lets them go without numba's
    reference counts, whose atomic updates would make threads fight over shared arrays.
    """
    dispatcher = _compiled(function, nogil=True)
    if CACHE_FOLDER and is_on():
        keep_in_cache(dispatcher, CACHE_FOLDER)
        load_quickly(dispatcher)
    return dispatcher


def inner(function: Function) -> Function:
    """Like `kernel`, for a function that only kernels call, which halves its time to compile."""
    return _compiled(function, no_cpython_wrapper=True)


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(_nrt=False, error_model='numpy', no_cfunc_wrapper=True, **options)(
        function
    )
    if template := private(dispatcher, 'get_call_template'):
        # One version serves all integers; numba would compile one for each width and constant.
        dispatcher.get_call_template = lambda args, keywords: template(
            tuple(numba.int64 if isinstance(a, numba.types.Integer) else a for a in args), keywords
        )
    return cast(Function, dispatcher)


def is_on() -> bool:
    return not numba.config.DISABLE_JIT
