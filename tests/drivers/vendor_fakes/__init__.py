"""Compiling and steering the C libraries here, which stand in for the vendors' own.

They enforce the order of calls and the thread of a window, fail a test that leaves a handle open,
and give short buffers, lost messages, overruns and removal.
"""

import atexit
import ctypes
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from phasewell_drivers import win32
from tests.drivers.running import until

_SYSTEM = "kernel32.dll", "user32.dll"
_really_load = win32.load


class Switches:
    """The faults that every fake device has. `self[name]` is one of its named numbers."""

    def unplug(self):
        self["unplugged"] = 1

    def replug(self):
        self["unplugged"] = 0

    def stall(self):
        self["stalled"] = 1

    def resume(self):
        self["stalled"] = 0


class FakeLibrary(Switches):
    def __init__(self, path):
        self.path, self.library = path, ctypes.CDLL(str(path))
        self.library.fake_get.restype = ctypes.c_double
        self.library.fake_breaches.restype = ctypes.c_char_p

    def __getitem__(self, name):
        return self.library.fake_get(name.encode())

    def __setitem__(self, name, value):
        self.library.fake_set(name.encode(), ctypes.c_double(value))


@cache
def _compiled(name):
    if dlls := os.environ.get("PHASEWELL_FAKE_DLLS"):
        if name.endswith("linux"):
            pytest.skip("this library is for Linux")
        return Path(dlls, f"{name}.dll")
    if os.name != "posix" or not shutil.which("cc"):
        pytest.skip("the fake vendor libraries need a C compiler, cc, and POSIX threads")
    folder = Path(tempfile.mkdtemp(prefix="phasewell-fakes-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    source, built = Path(__file__).with_name(f"{name}.c"), folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-pthread", source, "-o", built, "-lm"], check=True)
    return built


@contextmanager
def fake_library(name, folder):
    """A fresh copy. At the end, the driver must have kept the rules and given everything back."""
    fake = FakeLibrary(shutil.copy(_compiled(name), folder))
    fake.library.fake_begin()
    try:
        yield fake
    finally:
        fake.library.fake_finish()
    assert fake.library.fake_breaches().decode() == ""
    assert fake["held"] == 0


def pretend_windows(monkeypatch, fake, *installed):
    """Only the loading of a DLL is replaced. Every call still goes through ctypes.

    On Windows the fake is a real DLL, and the system's libraries are the real ones.
    """

    def load(name):
        if name not in (*_SYSTEM, *installed):
            raise FileNotFoundError(f"Could not find module '{name}'")
        if os.name == "nt":
            return _really_load(name if name in _SYSTEM else str(fake.path))
        return ctypes.CDLL(fake.path)

    monkeypatch.setattr(win32, "AVAILABLE", True)
    monkeypatch.setattr(win32, "load", load)


def read_samples(source, n_samples):
    """The first samples and their events, asked for in pieces that fit no device's blocks."""
    blocks = []

    def enough():
        while (stop := blocks[-1].stop if blocks else 0) < n_samples:
            block = source.read(wanted := min(n_samples - stop, 5))
            assert (block.start, block.data.dtype) == (stop, np.float32)
            assert block.stop <= stop + wanted
            if not block.data.size:
                return False
            blocks.append(block)
        return True

    until(enough)
    return np.hstack([b.data for b in blocks]), [event for b in blocks for event in b.events]
