"""Compile the engine's functions, cache them on disk, and say so when it takes time."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_INTERNAL = {"error_model": "numpy", "no_cfunc_wrapper": True}
_lock = threading.Lock()
_entries: dict[Callable[..., Any], Any] = {}


def routine(function: Function) -> Function:
    """Compile a function that allocates nothing, so that its arrays need no reference counts."""
    return cast(Function, register_jitable(_nrt=False, forceinline=False, **_INTERNAL)(function))


def inlined(function: Function) -> Function:
    """Compile a routine so small that a call would cost as much as its work."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_INTERNAL)(function))


def merged(function: Function) -> Function:
    """Paste a function into its callers. As a routine it would make LLVM optimise its callees once more."""
    return cast(Function, numba.njit(inline="always")(function))


def allocating(function: Function) -> Function:
    """Compile a function that may make arrays of its own."""
    return cast(Function, register_jitable(_nrt=True, forceinline=False, **_INTERNAL)(function))


@intrinsic
def keep_compact(_: Any) -> Any:
    """Ask LLVM not to unroll the calling routine's short loops, nor to copy it into its callers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.function.attributes.add("optsize")
        builder.function.attributes.add("noinline")

    return numba.types.none(), emit


def entry(make: Callable[[str], Callable[..., Any]], arguments: tuple[Any, ...]) -> Any:
    """Return ``make(stamp)`` compiled for arguments like these, from the cache if it is there.

    Numba notices a change only in the file of the function that it caches. It does key the cache on
    that function's closure, so `make` closes over a stamp of all the engine's sources.
    """
    with _lock:
        if make not in _entries:
            signature = tuple(numba.typeof(argument) for argument in arguments)
            with event.install_listener("numba:compile", _Announcer()):
                try:
                    _entries[make] = _compile(make, signature, cache=True)
                except Exception:  # the cache is unwritable or damaged; any other error comes again
                    _entries[make] = _compile(make, signature, cache=False)
        return _entries[make]


def _compile(make: Callable[[str], Callable[..., Any]], signature: tuple[Any, ...], cache: bool) -> Any:
    folder = Path(__file__).parent
    constants = [folder.parent / name for name in ("_tape.py", "controller.py", "estimator.py", "tuned.py")]
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")) + constants)
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(signature, cache=cache, **options)(make(hashlib.sha256(sources).hexdigest()))


class _Announcer(event.Listener):  # type: ignore[misc,unused-ignore]
    """Speaks once, and only if numba really compiles."""

    spoken = False

    def on_start(self, _: Any) -> None:
        if not self.spoken and not os.environ.get("CEC_QUIET"):
            print(
                "Compiling the fast engine. This takes some seconds, and is then cached.",
                file=sys.stderr,
                flush=True,
            )
        self.spoken = True

    def on_end(self, _: Any) -> None:
        pass
