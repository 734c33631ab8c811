"""What a desktop withholds is said in the job and by the doctor."""

import sys
from types import SimpleNamespace

import pytest

from phasewell.engine.devices import desktop
from tests.commands import phasewell

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Wayland is a thing of Linux")


@pytest.mark.parametrize("session", ["x11", "wayland"])
def test_wayland_is_named_by_the_doctor_and_by_a_job_with_keys_and_a_window(
    monkeypatch, screen, tmp_path, session
):
    monkeypatch.setenv("XDG_SESSION_TYPE", session)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    advice = " ".join(phasewell("doctor", "--json").json["advice"])
    sitting = ("run", "oddball", "--source", "synthetic", "--out", tmp_path, "--duration", 1)
    job = phasewell(*sitting, "--send", "key:x", "--speed", 4, screen=screen).succeeded()
    for said in (advice, " ".join(job.err.split())):
        assert ("keys and clicks" in said) == (session == "wayland")
        assert ("on top" in said) == (session == "wayland")


@pytest.mark.parametrize("is_trusted", [False, True])
def test_macos_is_asked_for_the_accessibility_permission(monkeypatch, is_trusted):
    library = SimpleNamespace(AXIsProcessTrusted=lambda: is_trusted)
    monkeypatch.setattr(desktop.ctypes, "CDLL", lambda path: library)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert ("Accessibility" in (desktop.key_output_warning() or "")) == (not is_trusted)
    assert desktop.staying_on_top_warning() is None
