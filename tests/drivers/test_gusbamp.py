"""The g.USBamp's back ends. Each fake also checks the order of calls, and the calibration."""

import ctypes
import struct
import sys
from contextlib import closing

import numpy as np
import pytest
from scipy import signal

from phasewell import UserError
from phasewell.engine.devices.sources import open_source as open_rig
from phasewell.stream.clocks import HostClock
from phasewell_drivers import gusbamp, win32
from phasewell_drivers.gusbamp import amplifier, linux_api
from phasewell_drivers.gusbamp.coefficients import bandpass_payload, notch_payload
from tests.commands import phasewell
from tests.drivers.benches.gusbamp import FAKES, bench, expected
from tests.drivers.running import recorded, until
from tests.drivers.vendor_fakes import pretend_windows, read_samples

FIRST, SECOND = "UB-2009.10.01", "UB-2009.10.02"


def only(*backends):
    return pytest.mark.parametrize("fake", backends, indirect=True)


@pytest.fixture(params=FAKES)
def fake(request, tmp_path, monkeypatch):
    with bench(request.param, tmp_path, monkeypatch) as device:
        yield device


def opened(fake, address="", **settings):
    return closing(gusbamp.open_source(address, fake.settings | settings))


def streamed(fake, n_samples, address="", **settings):
    with opened(fake, address, **settings) as source:
        source.start(HostClock())
        return source.info, *read_samples(source, n_samples)


def each(fake, name):
    return [fake[f"{name}{unit}"] for unit in (0, 1)]


@only("windows", "needaccess", "linux")
def test_the_plain_name_takes_the_systems_library_and_every_unit(fake, monkeypatch):
    monkeypatch.setattr(gusbamp, "sys", type("sys", (), {"platform": "linux"}))
    with closing(open_rig("gusbamp")) as source:
        info = source.info
    assert (info.sfreq, len(info.channels), info.lowpass_hz) == (256, 32, 60)
    assert f"order {FIRST}, {SECOND}, with {FIRST} as master" in info.warnings[0]
    assert gusbamp.diagnose()[0].startswith("g.USBamp: found ")


@only("windows", "needaccess", "linux")
def test_filters_are_found_by_value_among_lookalikes(fake):
    with closing(open_rig(str(fake.rig))):
        assert (each(fake, "bandpass"), each(fake, "notch")) == ([4, 4], [3, 3])
    with opened(fake, sfreq=512, bandpass_hz=[0, 0], notch_hz=[48, 52]) as source:
        assert (each(fake, "bandpass"), each(fake, "notch")) == ([-1, -1], [0, 0])
        assert (source.info.lowpass_hz, source.info.mains_hz) == (None, 50)


@only("windows", "needaccess", "linux")
def test_a_filter_that_the_unit_lacks_is_refused_with_its_line_and_the_choices(fake):
    fake.rig.write_text(fake.rig.read_text("utf-8").replace("[0.1, 60]", "[0.3, 35]"), "utf-8")
    choices = r"\[0.1, 30\], \[0.1, 60\], \[0.5, 60\], \[2, 0\], or"
    with pytest.raises(UserError, match=rf"line \d+: .*no filter \[0.3, 35\] at 256 Hz.*{choices}"):
        open_rig(str(fake.rig))


def test_the_serials_give_the_order_of_channels_whichever_unit_is_master(fake):
    _, data, _ = streamed(
        fake, 24, f"{SECOND},{FIRST}", master=FIRST, common_ground="ab", common_reference="D"
    )
    np.testing.assert_allclose(data, np.roll(expected(0, 24), 16, axis=0), atol=1e-4)
    assert each(fake, "slave") == [0, 1]
    assert (each(fake, "ground"), each(fake, "reference")) == ([3, 3], [8, 8])


def test_one_unit_gives_as_few_channels_as_are_wanted(fake):
    info, data, _ = streamed(fake, 16, SECOND, n_channels=3)
    assert info.names == ("Ch1", "Ch2", "Ch3")
    np.testing.assert_allclose(data, expected(0, 16)[16:19], atol=1e-4)


@only("windows", "needaccess", "linux")
def test_no_unit_is_asked_for_inputs_that_are_not_wanted(fake):
    _, data, _ = streamed(fake, 16, n_channels=19, triggers=True)
    assert each(fake, "inputs") == [16, 3]
    np.testing.assert_array_equal(data[:19], expected(0, 16)[:19])
    assert data[19:, 12].tolist() == [1, 201]


@only("windows", "needaccess", "linux")
@pytest.mark.parametrize("settings", [{}, {"inputs_per_unit": 8}])
def test_units_of_eight_inputs_are_chained_and_a_guess_at_that_is_said(fake, settings):
    fake["eight_inputs"] = 1
    info, data, _ = streamed(fake, 16, **settings)
    np.testing.assert_array_equal(data, expected(0, 16)[[*range(8), *range(16, 24)]])
    assert ("a model with eight" in info.warnings[-1]) == (not settings)


@only("windows", "needaccess", "linux")
def test_a_unit_of_eight_inputs_gives_eight_channels_and_refuses_more(fake):
    fake["eight_inputs"] = 1
    _, data, _ = streamed(fake, 16, FIRST, n_channels=8)
    np.testing.assert_array_equal(data, expected(0, 16)[:8])
    with pytest.raises(UserError, match="refused"):
        opened(fake, FIRST, n_channels=9)


@only("needaccess", "linux")
@pytest.mark.parametrize("address", ["", FIRST])
def test_an_opening_searches_for_units_once_at_most(fake, address):
    streamed(fake, 8, address)
    assert fake["searches"] <= 1


@only("windows", "needaccess", "linux")
def test_an_error_code_is_not_shown_as_a_perfect_electrode(fake):
    fake["error_code_at"] = 3
    with opened(fake, f"impedances,{FIRST}", n_channels=4) as source:
        assert source.info.impedances_kohm == (1.5, 2.5, None, 4.5)


def test_trigger_codes_reach_the_file_as_events_at_their_samples(fake, tmp_path):
    run = recorded(fake.rig, tmp_path, 0.25)
    assert sorted((event.sample, event.label) for event in run.events) == [
        (12, "Trigger/1"),
        (12, "Trigger2/201"),
        (44, "Trigger/2"),
        (44, "Trigger2/202"),
    ]
    assert run.read()[33, 10:22].tolist() == [0] * 2 + [201] * 8 + [0] * 2


@only("windows", "needaccess")
def test_an_old_unit_follows_a_new_one_and_its_trigger_level_is_code_one(fake):
    fake["first_is_old"] = fake["sync_out"] = 1
    _, _, events = streamed(fake, 48, triggers=True)
    assert each(fake, "slave") == [1, 0]
    assert [(e.sample, e.label) for e in events[::2]] == [(12, "Trigger/1"), (44, "Trigger/1")]


def test_the_test_signal_has_the_size_and_frequency_asked_for(fake):
    wave = {"amplitude_mv": 20, "frequency_hz": 7}
    info, data, _ = streamed(fake, 32, FIRST, test_signal=wave)
    sine = 20e3 * np.sin(2 * np.pi * 7 * np.arange(32) / 256)
    np.testing.assert_allclose(data, np.tile(sine, (16, 1)), atol=0.01)
    assert info.name.endswith("(test signal)")
    assert "in place of the electrodes" in info.warnings[-1]


@only("windows", "needaccess", "linux")
def test_impedances_are_measured_once_and_the_settings_are_written_after_them(fake):
    fake["unmeasurable"] = 3
    with opened(fake, "impedances", triggers=True, n_channels=18) as source:
        source.start(HostClock())
        source.close()
        source.start(HostClock())
        np.testing.assert_array_equal(read_samples(source, 8)[0][:18], expected(0, 8)[:18])
    kohm = [None if number == 3 else number + 0.5 for number in range(1, 19)]
    assert source.info.impedances_kohm == (*kohm, None, None)
    assert "no impedance for 1 of its 18" in source.info.warnings[-1]
    assert fake["impedances"] == 18


@only("linux")
def test_the_unit_of_linux_impedances_can_be_set(fake):
    with opened(fake, impedances=True, linux_impedance_unit="kohm") as source:
        assert source.info.impedances_kohm[0] == 1500


def test_a_slave_without_its_sync_cable_is_named_at_the_start(fake):
    fake["sync_out"] = -1
    with pytest.raises(UserError, match=f"{SECOND} sends nothing.* SYNC OUT of {FIRST}"):
        streamed(fake, 8)


@only("windows")
def test_a_slave_that_falls_silent_is_named_and_the_master_does_not_run_ahead(fake):
    with opened(fake) as source:
        source.start(HostClock())
        fake["sync_out"] = -1
        with pytest.raises(UserError, match=f"{SECOND} sends nothing, though its master does"):
            read_samples(source, 5000)


def test_a_time_out_is_an_empty_block_and_at_the_start_an_error(fake, monkeypatch):
    with opened(fake, FIRST) as source:
        source.start(HostClock())
        fake.stall()
        until(lambda: source.read(64).data.shape == (16, 0))
        monkeypatch.setattr(amplifier, "_FIRST_SCAN_S", 0)
        with pytest.raises(UserError, match=f"{FIRST} sends nothing. Switch it off"):
            source.start(HostClock())


@only("windows", "usb")
def test_a_short_read_ends_the_stream_and_a_restart_has_the_units_in_step(fake):
    with opened(fake) as source:
        source.start(HostClock())
        fake["short_reads"] = 1
        with pytest.raises(UserError, match=rf"{SECOND} sent \d+ bytes"):
            read_samples(source, 5000)
        source.close()
        source.start(HostClock())
        np.testing.assert_allclose(read_samples(source, 16)[0], expected(0, 16), atol=1e-4)


@only("windows", "usb")
def test_a_slave_whose_first_read_is_short_has_the_chain_started_again_in_step(fake):
    fake["short_reads"] = 2
    np.testing.assert_allclose(streamed(fake, 16)[1], expected(0, 16), atol=1e-4)
    assert fake["short_reads"] == 0


@only("windows")
@pytest.mark.parametrize(("address", "n_rows"), [(FIRST, 16), ("", 32)])
def test_short_first_reads_that_all_units_always_have_are_passed_over(fake, address, n_rows):
    fake["short_first_reads0"] = fake["short_first_reads1"] = 3
    np.testing.assert_array_equal(streamed(fake, 16, address)[1], expected(24, 40)[:n_rows])


@only("windows")
@pytest.mark.parametrize(("n_short", "words"), [(1, "out of step 5 times"), (9, r"sent \d+ bytes")])
def test_a_unit_that_never_begins_well_is_refused(fake, n_short, words):
    fake["short_first_reads1"] = n_short
    with pytest.raises(UserError, match=words):
        streamed(fake, 16)


@only("linux")
def test_a_read_that_brings_nothing_yet_is_no_failure(fake):
    fake["empty_reads"] = 3
    np.testing.assert_array_equal(streamed(fake, 16)[1], expected(0, 16))


@only("windows")
def test_scans_that_are_dropped_for_want_of_a_queued_read_do_not_pass_unnoticed(fake):
    def fall_behind(source):
        source.start(HostClock())
        until(lambda: fake["dropped"])
        source.read(64)

    with opened(fake, queued_reads=8) as source, pytest.raises(UserError, match="overran its 8"):
        fall_behind(source)


@only("linux")
def test_a_failure_in_the_librarys_thread_reaches_the_reader(fake):
    with opened(fake) as source:
        source.start(HostClock())
        fake["overrun"] = 1
        with pytest.raises(UserError, match="buffer overran"):
            read_samples(source, 5000)


def test_a_busy_unit_gets_the_cure(fake):
    fake["busy"] = 1
    with pytest.raises(UserError, match=rf"g.USBamp {FIRST}.*lose any other program"):
        opened(fake, FIRST)


def test_a_missing_unit_is_named_and_the_other_is_given_back(fake):
    fake["n_units"] = 1
    with pytest.raises(UserError, match=f"g.USBamp {SECOND}"):
        opened(fake, f"{FIRST},{SECOND}")
    with pytest.raises(UserError, match=f"take 2 g.USBamp, but this computer has 1: {FIRST}"):
        open_rig(str(fake.rig))


@only("windows")
def test_a_refused_call_is_reported_with_the_librarys_own_words(fake):
    fake["refusing"] = 1
    with pytest.raises(UserError, match=r"GT_SetMode \(error 21: The device is not ready.\)"):
        opened(fake)


@only("usb")
def test_raw_usb_is_marked_as_uncalibrated_and_its_scale_can_be_set(fake):
    info, data, _ = streamed(fake, 8, FIRST, usb_uv_per_count=1)
    assert "(uncalibrated)" in info.name
    assert "uncalibrated" in info.warnings[0]
    np.testing.assert_allclose(data, 8.15 * expected(0, 8)[:16], rtol=1e-6)
    with pytest.raises(UserError, match=r"impedances: the g\.USBamp measures them only through"):
        opened(fake, "impedances")
    fake["forbidden"] = 1
    with pytest.raises(UserError, match="udev rule"):
        opened(fake)


@only("usb")
def test_raw_usb_is_used_only_on_request(fake, monkeypatch):
    monkeypatch.setattr(linux_api, "LIBRARIES", ["libabsent.so"])
    monkeypatch.setattr(win32, "AVAILABLE", False)
    with pytest.raises(UserError, match="gusbamp:usb, which is uncalibrated"):
        open_rig("gusbamp")
    assert "gusbamp:usb" in gusbamp.diagnose()[0]
    with closing(open_rig("gusbamp:usb")) as source:
        assert len(source.info.channels) == 32


@only("usb")
def test_raw_usb_sends_the_coefficients_of_the_vendors_filters(fake):
    with closing(open_rig(str(fake.rig))):
        bandpass, notch = (fake.units[1].payloads[request][15][1] for request in (0xC6, 0xC7))
    b, a = signal.butter(2, [58, 62], "bandstop", fs=256)
    assert struct.unpack("<18d", notch) == pytest.approx([*b, 0, 0, 0, 0, *a, 0, 0, 0, 0])
    b, a = signal.butter(4, [0.1, 60], "bandpass", fs=256)
    assert struct.unpack("<18d", bandpass) == pytest.approx([*b, *a])
    assert struct.unpack("<18d", notch_payload((0, 0), 256)) == (1, *[0] * 8, 1, *[0] * 8)


@pytest.mark.parametrize(("band", "sfreq"), [((0.1, 60), 4800), ((0.1, 0), 256), ((0, 30), 256)])
def test_raw_usb_never_sends_a_filter_that_rounding_has_made_unstable(band, sfreq):
    b, a = np.reshape(struct.unpack("<18d", bandpass_payload(band, sfreq)), (2, 9))
    sine = np.sin(2 * np.pi * 10 * np.arange(60 * sfreq) / sfreq)
    assert np.abs(signal.lfilter(b, a, sine)[-sfreq:]).max() == pytest.approx(1, abs=0.02)
    with pytest.raises(UserError, match="keep both below 16"):
        bandpass_payload((0.1, 60), 32)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sfreq": 250}, "sfreq: the g.USBamp has no 250 Hz rate. The nearest is 256."),
        ({"serials": [FIRST, FIRST]}, "named twice"),
        ({"serials": [FIRST], "n_channels": 32}, "32 channels take 2"),
        ({"notch_hz": 50}, "notch_hz: a g.USBamp filter has two edges"),
        ({"buffer_scans": 512}, "at most 64"),
        ({"master": "UB-1"}, f"master: the g.USBamp UB-1 is not in use. Choose from: {FIRST}"),
        ({"n_channels": 8}, "Name the ones to use in `serials`"),
    ],
)
@only("usb")
def test_a_bad_setting_is_refused_with_what_to_do(fake, settings, words):
    with pytest.raises(UserError) as refusal:
        opened(fake, **settings)
    assert words in str(refusal.value)


@only("windows")
def test_a_missing_dll_is_named_with_its_bitness(fake, monkeypatch):
    pretend_windows(monkeypatch, fake)
    (line,) = gusbamp.diagnose()
    assert "gUSBamp.dll did not load" in line
    assert f"{win32.BITS}-bit C API" in line


def test_a_32_bit_dll_is_bound_by_its_decorated_names(monkeypatch):
    library = type("Library", (), {"_GT_SetMode@8": ctypes.CFUNCTYPE(None)(lambda: None)})
    monkeypatch.setattr(win32, "load", lambda name: library)
    signature = (ctypes.c_int32, ctypes.c_uint32, ctypes.c_uint8)
    assert win32.bind("x", {"GT_SetMode": signature})["GT_SetMode"].restype is ctypes.c_int32
    with pytest.raises(OSError, match="no function GT_Start"):
        win32.bind("x", {"GT_Start": signature})


@pytest.mark.skipif(sys.platform != "linux", reason="the command loads the Linux library")
@only("linux")
def test_the_command_exits_with_code_two_when_no_unit_is_there(fake):
    text = fake.rig.read_text("utf-8").replace("[source]\n", f"[source]\nlibrary = '{fake.path}'\n")
    fake.rig.write_text(text, "utf-8")
    phasewell("monitor", fake.rig, "--headless").refused("No g.USBamp was found", "Switch each")
