"""Getting waits of a millisecond from Windows, even while the process's windows are covered."""

import ctypes
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_log = logging.getLogger(__name__)

# These are from processthreadsapi.h.
_PROCESS_POWER_THROTTLING = 4
"""`ProcessPowerThrottling`, the class of information that is set."""
_CURRENT_VERSION = 1
"""`PROCESS_POWER_THROTTLING_CURRENT_VERSION`."""
_IGNORE_TIMER_RESOLUTION = 0x4
"""`PROCESS_POWER_THROTTLING_IGNORE_TIMER_RESOLUTION`."""
_CURRENT_PROCESS = -1
"""The handle that `GetCurrentProcess` always returns."""


class _ThrottlingState(ctypes.Structure):
    """`PROCESS_POWER_THROTTLING_STATE`.

    A kind of throttling whose bit is in `control_mask` is on or off as its bit in `state_mask`
    says. The system decides on the others.
    """

    _fields_ = (
        ("version", ctypes.c_uint32),
        ("control_mask", ctypes.c_uint32),
        ("state_mask", ctypes.c_uint32),
    )


@contextmanager
def fine_timers(libraries: Any) -> Iterator[None]:
    """Have waits rounded up to 1 ms in place of 15.6 ms. `libraries` is `ctypes.windll`.

    Windows 11 ignores that request while a process has no visible window, unless the process has
    turned this kind of power throttling off.
    """
    is_unthrottled = _turn_off_throttling(libraries.kernel32, _IGNORE_TIMER_RESOLUTION)
    libraries.winmm.timeBeginPeriod(1)
    try:
        yield
    finally:
        libraries.winmm.timeEndPeriod(1)
        if is_unthrottled:
            _turn_off_throttling(libraries.kernel32, kinds=0)


def _turn_off_throttling(kernel32: Any, kinds: int) -> bool:
    """Turn off these kinds of throttling, and leave the rest to the system. Says if that worked.

    An older Windows refuses the call, and Wine may lack it. Neither has such throttling.
    """
    set_information = getattr(kernel32, "SetProcessInformation", None)
    state = _ThrottlingState(version=_CURRENT_VERSION, control_mask=kinds, state_mask=0)
    process = ctypes.c_void_p(_CURRENT_PROCESS)
    size = ctypes.sizeof(state)
    if set_information and set_information(
        process, _PROCESS_POWER_THROTTLING, ctypes.byref(state), size
    ):
        return True
    _log.info("This Windows has no power throttling of timers to turn off.")
    return False
