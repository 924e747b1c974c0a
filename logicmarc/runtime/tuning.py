"""Settings of the whole process, which a command may make and a library may not."""

import ctypes
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_MEGABYTE = 1 << 20


def tune_process() -> None:
    # NumPy's linear algebra is never used, and its idle threads spin at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes many small objects and few cycles.
    gc.set_threshold(100_000, 20, 100)
    # An engine's thread needs the interpreter between short statements, and would wait 5 ms for it each time.
    sys.setswitchinterval(0.0005)
    # What Arrow frees, NumPy can then use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # glibc hands large blocks back to the kernel at once, which then clears them again for the next chunk.
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt:
        mallopt(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)
        mallopt(_M_TRIM_THRESHOLD, 256 * _MEGABYTE)
        # It would also give each thread an arena, whose free blocks no other thread can use.
        mallopt(_M_ARENA_MAX, max(1, (os.cpu_count() or 1) // 2))
