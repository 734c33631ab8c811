import itertools
import tracemalloc

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasewell import UserError, open_recording
from phasewell.recording.player import Player
from phasewell.recording.readers.stretches import StretchFinder
from phasewell.recording.readers.triggers import with_trigger_events
from phasewell.stream import Block, Event, Gap
from phasewell.stream.channels.units import microvolts_per
from phasewell.stream.rules.pulses import Stretch
from tests.commands import phasewell
from tests.recording.binary_files import write_dat, write_xdf, xdf_header, xdf_samples
from tests.signals import cut, in_memory, noise, write_edf


def test_an_edf_has_the_microvolts_and_events_that_another_reader_finds(data):
    path = data / "motor" / "S001R04.edf"
    ours, theirs = open_recording(path), edfio.read_edf(path)
    expected = np.array([signal.data for signal in theirs.signals])
    np.testing.assert_allclose(ours.read(), expected, atol=1e-3)
    np.testing.assert_array_equal(np.hstack(list(ours.chunks(5, 19000))), ours.read(5, 19000))
    assert ours.events == tuple(
        Event(round(note.onset * 160), round(note.duration * 160), note.text)
        for note in theirs.annotations
    )
    assert ours.info.names[:4] == ("FC5", "FC3", "FC1", "FCz")


def test_the_ecg_and_the_reference_pair_are_kept_but_are_not_eeg(data):
    info = open_recording(data / "rest" / "Subject00_1.edf").info
    assert len(info.signal_names) == 19
    assert [channel.kind for channel in info.channels[19:]] == ["aux", "ecg"]


def test_millivolts_are_read_as_declared(tmp_path):
    signal = noise(2, 512)
    path = write_edf(tmp_path / "mv.edf", signal / 1000, physical_dimension="mV")
    np.testing.assert_allclose(open_recording(path).read(), signal, atol=0.02)


def test_events_of_a_cropped_fif_count_from_its_own_start(tmp_path):
    raw = mne.io.RawArray(noise(2, 1000) * 1e-6, mne.create_info(2, 100, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([5.0], [1.0], ["go"])).crop(2.0)
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    assert open_recording(tmp_path / "a_raw.fif").events == (Event(300, 100, "go"),)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.edf", b"", "empty"),
        ("a.edf", b"junk" * 200, "Cannot read"),
        ("a.docx", b"PK\3\4", "EDF"),
        ("a.dat", b"\1\2", "BCI2000 header"),
        ("a.xdf", b"<html>", "XDF:"),
        ("a.xdfz", b"\x1f", "Unpack"),
        ("a.vmrk", b"x", "a.vhdr"),
    ],
)
def test_a_file_that_is_no_recording_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(UserError, match=message):
        open_recording(tmp_path / name)


def test_a_recording_has_just_its_public_members_and_refuses_a_negative_start():
    recording = in_memory(noise(1, 9))
    assert {name for name in dir(recording) if not name.startswith("_")} == {
        *("path", "info", "n_samples", "duration_s", "started", "events", "event_counts", "gaps"),
        *("span", "read", "chunks", "parameters", "state_names", "read_states", "to_mne"),
        "joins",
    }
    for read in (recording.read, recording.read_states, lambda at: next(recording.chunks(at))):
        with pytest.raises(UserError, match="starts at sample 0"):
            read(-1)


def test_a_missing_file_gets_a_suggestion(tmp_path):
    write_edf(tmp_path / "run1.edf", noise(1, 256))
    with pytest.raises(UserError, match=r"Did you mean run1\.edf"):
        open_recording(tmp_path / "run2.edf")


def test_the_content_decides_the_format_whatever_the_suffix(tmp_path):
    signal = noise(2, 256)
    np.savetxt(tmp_path / "table.dat", signal.T, delimiter="\t", header="C3\tC4", comments="")
    for path in (write_edf(tmp_path / "edf.txt", signal), tmp_path / "table.dat"):
        np.testing.assert_allclose(open_recording(path, 256).read(), signal, atol=0.01)


def test_a_given_rate_does_not_override_a_header(tmp_path):
    info = open_recording(write_edf(tmp_path / "a.edf", noise(1, 256)), sfreq=100).info
    assert info.sfreq == 256
    assert "--sfreq is ignored" in info.warnings[0]


@pytest.mark.parametrize(
    ("factor", "words"), [(1e-6, "may be volts"), (1e-3, "may be millivolts"), (1e3, "too much")]
)
def test_impossible_amplitudes_get_a_warning(tmp_path, factor, words):
    path = write_dat(tmp_path / "a.dat", noise(3, 256) * factor, form="float32")
    (warning,) = open_recording(path).info.warnings
    assert words in warning


def test_offsets_and_a_few_bad_electrodes_are_not_impossible_amplitudes(tmp_path):
    signal = noise(5, 256) * [[1], [1], [1], [0], [1e4]] + 61_000
    assert open_recording(write_dat(tmp_path / "a.dat", signal, form="float32")).info.warnings == ()


@pytest.mark.parametrize(
    ("units", "factor"),
    [("uV µV μV UV muV microvolts", 1), ("mV milliVolt", 1e3), ("V volts", 1e6), ("g rev", None)],
)
def test_voltages_are_known_in_their_usual_spellings(units, factor):
    assert {microvolts_per(unit) for unit in units.split()} == {factor}


@given(st.lists(st.integers(0, 2), max_size=30), st.integers(1, 9))
def test_stretches_do_not_depend_on_how_codes_are_cut_into_blocks(codes, size):
    finder = StretchFinder()
    for block in cut(np.array(codes, dtype=np.int64), [size, 0]):
        finder.add(block)
    expected, at = [], 0
    for code, run in itertools.groupby(codes):
        start, at = at, at + len(list(run))
        expected += [Stretch(start, at, code)] if code else []
    assert finder.stretches() == expected


def test_triggers_keep_their_place_after_a_gap():
    codes = np.zeros((1, 100), dtype=np.float32)
    codes[0, 70:72] = 4
    recording = in_memory(codes, names=["T"], gaps=[Gap(10, 60)])
    assert with_trigger_events(recording, [0]).events == (Event(70, 2, "T/4"),)


def long_file(path, n_repeats):
    """Has 32 channels, and 4096 samples for each repeat."""
    signal = noise(32, 4096)
    if path.suffix == ".xdf":
        chunk = xdf_samples(1, [None] * 4096, signal.T)
        return write_xdf(path, xdf_header(1, "EEG", 32, 256, "float32"), *[chunk] * n_repeats)
    if path.suffix == ".dat":
        content = write_dat(path, signal, states={"StimulusCode 8 0 0 0": [0] * 4096}).read_bytes()
        n_header = len(content) - 4096 * 70
    else:
        names = [*map(str, range(31)), "Trigger"]
        signal[-1] = 0
        content = write_edf(path, signal, names=names, physical_range=(-200, 200)).read_bytes()
        content, n_header = content[:236] + b"-1      " + content[244:], int(content[184:192])
    path.write_bytes(content + content[n_header:] * (n_repeats - 1))
    return path


@pytest.mark.parametrize("suffix", [".dat", ".edf", ".xdf"])
def test_memory_does_not_grow_with_the_length_of_a_file(tmp_path, suffix):
    peaks = []
    for n_repeats in (16, 96):
        path = long_file(tmp_path / f"a{suffix}", n_repeats)
        tracemalloc.start()
        try:
            n_read = sum(chunk.shape[1] for chunk in open_recording(path).chunks())
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
        assert n_read == 4096 * n_repeats
    assert peaks[1] < 1.2 * peaks[0]


def test_info_counts_the_parameters_and_states_of_a_bci2000_file(data):
    assert "85 parameters, 12 states" in phasewell("info", data / "bci2000" / "testdata.dat").out
    fields = phasewell("info", data / "bci2000" / "testdata.dat", "--json").json
    assert (fields["n_parameters"], fields["n_states"], fields["n_samples"]) == (85, 12, 19696)


def test_the_player_delivers_samples_events_and_gaps_in_order_and_can_seek():
    signal, events = noise(2, 100), [Event(0, 0, "a"), Event(45, 5, "b"), Event(99, 0, "c")]
    player = Player(in_memory(signal, events=events, gaps=[Gap(40, 50)]))
    items = list(iter(lambda: player.read(30), None))
    assert [(type(item), item.start, item.stop) for item in items] == [
        (Block, 0, 30), (Block, 30, 40), (Gap, 40, 50), (Block, 50, 80), (Block, 80, 100),
    ]  # fmt: skip
    assert [event for item in items for event in item.events] == events
    player.seek(7)
    np.testing.assert_array_equal(player.read(5).data, signal[:, 7:12])
