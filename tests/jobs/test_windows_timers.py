"""The calls that ask Windows for fine timers, against the layout in Microsoft's documentation."""

import ctypes
import struct
from types import SimpleNamespace

import pytest

from phasewell.jobs.live.windows_timers import fine_timers


def windows(calls, succeeds):
    def set_information(process, kind, state, size):
        masks = struct.unpack("<3I", ctypes.string_at(state, size))
        calls.append((ctypes.c_ssize_t(process.value).value, kind, masks))
        return succeeds

    winmm = SimpleNamespace(
        timeBeginPeriod=lambda ms: calls.append(f"begin {ms}"),
        timeEndPeriod=lambda ms: calls.append(f"end {ms}"),
    )
    kernel32 = SimpleNamespace(SetProcessInformation=set_information)
    return SimpleNamespace(kernel32=kernel32, winmm=winmm)


def test_windows_11_is_told_to_honour_the_resolution_and_then_left_to_decide_again():
    calls = []
    with fine_timers(windows(calls, succeeds=1)):
        assert calls == [(-1, 4, (1, 4, 0)), "begin 1"]
    assert calls[2:] == ["end 1", (-1, 4, (1, 0, 0))]


@pytest.mark.parametrize("has_the_call", [True, False])
def test_a_windows_that_refuses_or_lacks_the_call_still_gets_its_fine_timers(has_the_call):
    calls = []
    libraries = windows(calls, succeeds=0)
    if not has_the_call:
        del libraries.kernel32.SetProcessInformation
    with fine_timers(libraries):
        pass
    assert calls[-2:] == ["begin 1", "end 1"]
