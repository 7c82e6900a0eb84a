"""The decorators that compile hot loops. An edit to this file recompiles every kernel."""

import gc
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import cgutils, event
from numba.extending import lower_builtin, typeof_impl
from numba.np import numpy_support

from forestroadcore.kernel_cache import KernelCache
from forestroadcore.kernel_linking import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function of numbers and arrays. It may not allocate or return arrays."""
    return cast(Function, _Kernel(function, is_inlined=False))


def inner_kernel(function: Function) -> Function:
    """A small one, which is compiled into each kernel that calls it."""
    return cast(Function, _Kernel(function, is_inlined=True))


def in_python(kernel: Function) -> Function:
    """A kernel's own source, for a call that is not worth compiling for."""
    return cast(Function, cast(_Kernel, kernel).py_func)


class _Kernel:
    """Most are called only by kernels, and need no machine code, wrapper or cache of their own."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        self.py_func, self._is_inlined, self._cache = function, is_inlined, KernelCache(function)
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.for_python(*arguments)

    @cached_property
    def for_python(self) -> Any:
        compiled = _compile(self.py_func, forceinline=False)
        compiled._cache = self._cache
        return compiled

    @cached_property
    def _for_kernels(self) -> Any:
        return _compile(self.py_func, forceinline=self._is_inlined, no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        return self._for_kernels._numba_type_


def _compile(function: Callable[..., Any], **options: bool) -> Any:
    """Always give `forceinline`, or it is taken over from the first caller."""
    compiled = numba.njit(
        function,
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
        _nrt=False,  # Threads that share the terrain would fight over its reference count
        fastmath={"contract", "nsz"},
        pipeline_class=KernelCompiler,
        **options,
    )
    return _uncollected(_blind_to_constants(compiled))


def _uncollected(compiled: Any) -> Any:
    """Compiling makes millions of objects, and hunting cycles among them takes a fifth of it."""
    if compile_for := getattr(compiled, "compile", None):

        def compile_in_peace(signature: Any) -> Any:
            was_collecting = gc.isenabled()
            gc.disable()
            try:
                return compile_for(signature)
            finally:
                if was_collecting:
                    gc.enable()

        compiled.compile = compile_in_peace
    return compiled


def _blind_to_constants(compiled: Any) -> Any:
    """Spare numba compiling a kernel again for each constant that a caller passes to it."""
    if for_types := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda arguments, named: for_types(
            tuple(map(types.unliteral, arguments)), named
        )
    return compiled


@lower_builtin(operator.setitem, types.Array, types.Integer, types.Record)
def _copy_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`table[n] = row` as one block. numba's byte by byte is slow to compile and to run."""
    table, index, row = signature.args
    if table.ndim > 1 or table.dtype != row:
        return numba.np.arrayobj.setitem_array(context, builder, signature, arguments)
    target = context.get_function(operator.getitem, row(table, index))(builder, arguments[:2])
    cgutils.raw_memmove(builder, target, arguments[2], cgutils.intp_t(1), row.size)
    return context.get_dummy_value()


@typeof_impl.register(np.record)
def _type_of_row(row: np.record, _: object) -> Any:
    return _row_type(row.dtype)


@typeof_impl.register(np.recarray)
def _type_of_table(table: np.recarray, _: object) -> Any:
    """numba works out a row's type afresh for every table, which takes longer than most calls."""
    layout, is_fixed = numpy_support.map_layout(table), not table.flags.writeable
    return types.Array(_row_type(table.dtype), table.ndim, layout, readonly=is_fixed)


_row_type = cache(numpy_support.from_dtype)


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: object) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled, not loaded from the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
