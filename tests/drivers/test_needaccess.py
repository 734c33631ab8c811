"""What is peculiar to g.NEEDaccess, and the choice between g.tec's libraries for Windows."""

import shutil
import sys
from contextlib import closing

import numpy as np
import pytest

from phasewell import UserError, open_recording
from phasewell.stream.clocks import HostClock
from phasewell_drivers import dt9816, gusbamp, win32
from phasewell_drivers.gusbamp.needaccess_library import Library
from tests.commands import phasewell
from tests.drivers.benches.gusbamp import bench, expected
from tests.drivers.running import recording, until
from tests.drivers.test_gusbamp import FIRST, SECOND, opened
from tests.drivers.vendor_fakes import fake_library, pretend_windows


@pytest.fixture
def fake(tmp_path, monkeypatch):
    with bench("needaccess", tmp_path, monkeypatch) as device:
        yield device


@pytest.fixture
def programs(tmp_path, monkeypatch):
    monkeypatch.setenv("ProgramFiles", str(tmp_path / "Programs"))
    monkeypatch.setenv("SYSTEMROOT", str(tmp_path / "Windows"))
    return tmp_path


def put_dll(path, machine):
    path.parent.mkdir(parents=True)
    path.write_bytes(b"MZ".ljust(60, b"\0") + b"\x40\0\0\0" + b"PE\0\0" + machine)


def test_an_overflow_is_a_gap_of_its_length_and_the_units_are_not_restarted(fake, tmp_path):
    with recording(fake.rig, tmp_path) as session:
        until(lambda: session.clock.position > 128)
        fake["holding"] = 1
        until(lambda: fake["waiting"] > 100)
        fake["overflow"] = 16
        until(lambda: session.clock.position > 512)
    run = open_recording(session.recorders.headers[0])
    gap, data = run.gaps[0], run.read()[:32]
    np.testing.assert_array_equal(data[:, : gap.start], expected(0, gap.start))
    resumed = gap.start + int(fake["dropped"])
    after = data[:, run.gaps[-1].stop :][:, :64]
    np.testing.assert_array_equal(after, expected(resumed, resumed + 64))
    assert run.gaps[-1].stop == pytest.approx(resumed, abs=0.15 * 256)
    assert fake["connections"] == 1


def test_even_an_overflow_too_short_for_the_clock_breaks_the_count(fake):
    with opened(fake) as source:
        source.start(HostClock())
        stop = source.read(4096).stop
        fake["overflow"] = 17
        assert source.read(4096).start > stop


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("no_service", r"error 20: No server.*Start the Windows service GDS"),
        ("refusing", r"GDS_SetConfiguration \(error 10: The configuration is invalid.\)"),
        ("other_layout", "did not keep the settings .* changed the inputs and filters"),
        ("fewer_channels", "changed the channels"),
    ],
)
def test_what_the_service_refuses_or_alters_is_named(fake, fault, words):
    fake[fault] = 1
    for address in ("", f"{FIRST},{SECOND}"):
        with pytest.raises(UserError, match=words):
            opened(fake, address)


@pytest.mark.parametrize(
    ("lacks", "n_extended", "first_kohm"),
    [
        ((), 32, 1.5),
        (("Impedance",), 32, 1.5),
        (("ImpedanceEx",), 0, 1.5),
        (("Impedance", "ImpedanceEx"), 0, None),
    ],
)
def test_impedances_come_from_the_newest_call_that_a_version_has(
    fake, monkeypatch, lacks, n_extended, first_kohm
):
    bind = win32.bind

    def bind_unless_lacking(name, signatures):
        if any(function.endswith(lacks) for function in signatures):
            raise OSError("no such function")
        return bind(name, signatures)

    monkeypatch.setattr(win32, "bind", bind_unless_lacking)
    with opened(fake, "impedances") as source:
        assert source.info.impedances_kohm[0] == first_kohm
    assert fake["extended_impedances"] == n_extended


@pytest.mark.parametrize(("n_units", "left_initialised"), [(0, 0), (2, 1)])
def test_the_library_is_uninitialised_only_if_it_never_connected(fake, n_units, left_initialised):
    gusbamp.diagnose()
    assert fake["initialised"] == 0
    fake["n_units"] = n_units
    try:
        with opened(fake):
            pass
    except UserError:
        assert not n_units
    Library(None).finish()
    assert fake["initialised"] == left_initialised


@pytest.mark.parametrize("old_sees_units", [True, False])
def test_of_two_installed_libraries_the_first_that_sees_a_unit_is_used(
    fake, tmp_path, monkeypatch, old_sees_units
):
    load_new = win32.load
    with fake_library("gusbamp_windows", tmp_path) as old:
        old["n_units"] = 2 * old_sees_units
        pretend_windows(monkeypatch, old, "gUSBamp.dll")
        load_old = win32.load
        monkeypatch.setattr(win32, "load", lambda n: (load_new if "GDS" in n else load_old)(n))
        assert "found gUSBamp.dll 3.12 and g.NEEDaccess" in gusbamp.diagnose()[0]
        with closing(gusbamp.open_source("", {})):
            assert (bool(old["held"]), bool(fake["held"])) == (old_sees_units, not old_sees_units)
        assert fake["searches"] == (not old_sees_units)
        old["n_units"], fake["no_service"] = 0, 1
        with pytest.raises(UserError, match=r"No g\.USBamp was found by gUSBamp\.dll"):
            gusbamp.open_source("", {})


def test_the_library_is_found_where_its_installer_puts_it(fake, programs, monkeypatch):
    api = programs / "Programs" / "gtec" / "gNEEDaccess Client API" / "C"
    put_dll(api / "x64" / "GDSClientAPI.dll", b"\x64\x86")
    put_dll(programs / "Windows" / "SysWOW64" / "gUSBamp.dll", b"\x4c\x01")
    pretend_windows(monkeypatch, fake, path := str(api / "x64" / "GDSClientAPI.dll"))
    found, unused = gusbamp.diagnose()
    assert found == f"g.USBamp: found g.NEEDaccess ({path})."
    assert unused.startswith("gUSBamp.dll did not load (there is only a 32-bit")


@pytest.mark.parametrize(
    ("driver", "place"),
    [
        (gusbamp, "Windows/SysWOW64/gUSBamp.dll"),
        (gusbamp, "Programs/gtec/gUSBampCAPI/API/Win32/gUSBamp.dll"),
        (gusbamp, "Programs/gtec/gNEEDaccess/GDSClientAPI.dll"),
        (dt9816, "Windows/SysWOW64/olmem32.dll"),
    ],
)
def test_a_library_for_32_bits_alone_is_named_as_that(fake, programs, monkeypatch, driver, place):
    pretend_windows(monkeypatch, fake)
    put_dll(programs / place, b"\x4c\x01")
    (line,) = driver.diagnose()
    assert f"only a 32-bit one, {programs / place}, and Python is 64-bit" in line


@pytest.mark.skipif(sys.platform != "win32", reason="the command loads a real DLL")
def test_doctor_finds_a_real_dll_on_path_beside_one_for_32_bits(fake, tmp_path, monkeypatch):
    put_dll(tmp_path / "on path" / "gUSBamp.dll", b"\x4c\x01")
    shutil.copy(fake.path, tmp_path / "on path" / "GDSClientAPI.dll")
    monkeypatch.setenv("PATH", str(tmp_path / "on path"), prepend=";")
    report = phasewell("doctor").succeeded().out
    assert "found g.NEEDaccess" in report
    assert "only a 32-bit one" in report
