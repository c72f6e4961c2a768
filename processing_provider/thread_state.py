"""Python's state of a task's thread lasts as long as the thread.

Python otherwise makes it anew for each call from QGIS. matplotlib 3.10 keeps a pointer to the state in which it was
imported, and would crash QGIS when a later run on that thread drew the first figure.
"""

from __future__ import annotations

import ctypes
import threading

_state = threading.local()


def keep_thread_state() -> None:
    if not hasattr(_state, "is_kept"):
        ctypes.pythonapi.PyGILState_Ensure()  # never released: Python frees the state with its last holder
        _state.is_kept = True
