"""Every format's breaks in time are found, by every route, and move no sample or event."""

import mne
import numpy as np
import pytest

import phasewell
from phasewell import open_recording
from phasewell.recording.mne_raw import from_raw
from phasewell.stream import Event, Gap
from tests.recording import broken_files
from tests.recording.broken_files import COUNTS, CUES, JOINS, N_SAMPLES, SFREQ
from tests.signals import write_edf
from tests.sittings import SMALL, written


def cues_of(recording):
    return tuple(event.sample for event in recording.events if event.label.split("/")[-1] == "1")


def read_raw(path, **options):
    return mne.io.read_raw(path, verbose="error", **options)


@pytest.mark.parametrize("write", broken_files.WRITERS)
def test_a_formats_joins_are_found_and_nothing_moves(tmp_path, write):
    recording = open_recording(write(tmp_path))
    assert recording.joins == JOINS
    assert recording.gaps == ()
    assert cues_of(recording) == CUES
    np.testing.assert_allclose(recording.read()[:3], COUNTS, atol=0.01)


@pytest.mark.parametrize("write", broken_files.READ_BY_MNE)
def test_a_raw_has_its_files_joins_even_when_cropped(tmp_path, write):
    raw = read_raw(write(tmp_path))
    assert from_raw(raw, 1).joins == JOINS
    assert from_raw(raw.crop(5), 1).joins == (JOINS[1] - 5 * SFREQ,)


@pytest.mark.parametrize("write", [broken_files.eeglab, broken_files.brainvision])
def test_a_raw_whose_annotations_were_replaced_still_has_its_files_joins(tmp_path, write):
    raw = read_raw(write(tmp_path)).set_annotations(None)
    assert from_raw(raw, 1).joins == JOINS


def test_a_resampled_raw_has_its_files_joins(tmp_path):
    raw = read_raw(broken_files.neuroscan(tmp_path), preload=True)
    recording = from_raw(raw.resample(2 * SFREQ, verbose="error"), 1)
    assert recording.joins == (2 * JOINS[0], 2 * JOINS[1])


@pytest.mark.parametrize("suffix", [".vhdr", ".edf", ".bdf", ".fif", ".csv", ".dat"])
def test_a_converted_file_keeps_the_joins_within_its_crop(tmp_path, suffix):
    source = broken_files.biosemi(tmp_path)
    phasewell.convert(source, tmp_path / f"whole{suffix}")
    phasewell.convert(source, tmp_path / f"end{suffix}", crop=(5, 10))
    whole = open_recording(tmp_path / f"whole{suffix}")
    assert whole.joins == JOINS
    np.testing.assert_allclose(whole.read()[:3], COUNTS, atol=0.01)
    assert open_recording(tmp_path / f"end{suffix}").joins == (JOINS[1] - 5 * SFREQ,)


def test_mne_heeds_the_joins_of_our_raw(tmp_path):
    raw = open_recording(broken_files.biosemi(tmp_path)).to_mne()
    events = np.array([[cue, 0, 1] for cue in CUES[:2]])
    epochs = mne.Epochs(raw, events, tmin=0, tmax=2, baseline=None, preload=True, verbose="error")
    assert epochs.events[:, 0].tolist() == [CUES[1]]
    assert from_raw(raw, 1).joins == JOINS


def test_a_table_of_events_adds_its_joins_to_those_of_the_file(tmp_path):
    path = broken_files.eeglab(tmp_path, name="sub-1_task-a_eeg.set")
    rows = "onset\tduration\ttrial_type\n1.5\t0\tgo\n4.995\t3\tboundary\n"
    (tmp_path / "sub-1_task-a_events.tsv").write_text(rows)
    assert open_recording(path).joins == (JOINS[0], 500, JOINS[1])


def test_an_event_of_our_own_run_is_no_join_whatever_it_is_called(tmp_path):
    protocol = written(tmp_path, SMALL.replace('"w/{name}"', '"boundary"'))
    options = {"source": "synthetic", "speed": "max", "headless": True, "subject": "1"}
    result = phasewell.run_protocol(protocol, out=tmp_path / "study", duration=12, **options)
    recording = open_recording(result.recordings[0])
    assert recording.event_counts["boundary"]
    assert recording.joins == ()
    assert from_raw(read_raw(recording.path), 1).joins == ()


@pytest.mark.parametrize("stored_as", [-32768, -32767])
def test_the_missing_samples_of_a_gdf_file_are_a_gap(tmp_path, stored_as):
    counts = COUNTS.copy()
    counts[:, 200:300] = stored_as
    counts[0, 600:650] = stored_as  # One channel that clips.
    path = broken_files.write_gdf(tmp_path / "a.gdf", counts, [(300, 0x7FFE)])
    for recording in (open_recording(path), from_raw(read_raw(path).pick(["C4", "C3"]), 1)):
        assert recording.gaps == (Gap(200, 300),)
        assert recording.joins == ()


def test_a_counter_that_shows_the_battery_once_a_turn_makes_no_join(tmp_path):
    counter = np.arange(N_SAMPLES) % 129
    counter[counter == 128] = 231
    assert open_recording(broken_files.counted_edf(tmp_path, counter)).joins == ()


def test_a_clock_that_is_set_makes_no_join_if_a_counter_goes_straight_on(tmp_path):
    counter = np.arange(N_SAMPLES) % 256
    times_s = broken_files.restarting_times_s()
    path = broken_files.write_table(tmp_path / "a.csv", time=times_s, counter=counter)
    assert open_recording(path).joins == ()


def discontinuous_edf(folder, third_record):
    """Three records of a second, the last of which begins at another time, and has an event."""
    path = write_edf(folder / "a.edf", COUNTS[:, :300], SFREQ, events=[Event(240, 0, "go")])
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    content = content.replace(b"+2\x14\x14\0+2.4\x150\x14", third_record)
    path.write_bytes(content)
    return path


def test_a_raw_of_a_discontinuous_edf_has_its_events_at_their_samples(tmp_path):
    path = discontinuous_edf(tmp_path, b"+2.3\x14\x14\0+2.7\x14")
    by_path = open_recording(path)
    as_raw = from_raw(read_raw(path), 1)
    assert (by_path.gaps, by_path.events) == ((Gap(200, 230),), (Event(270, 0, "go"),))
    assert (as_raw.joins, as_raw.events) == ((200,), (Event(240, 0, "go"),))
    assert "has pauses" in as_raw.info.warnings[0]


def test_a_record_that_goes_back_in_time_is_a_join(tmp_path):
    assert open_recording(discontinuous_edf(tmp_path, b"+0.3\x14\x14\0+0.7\x14")).joins == (200,)


@pytest.mark.parametrize("folder", ["bci2000", "formats/mne"])
def test_real_continuous_recordings_have_no_join(data, folder):
    paths = [path for path in (data / folder).iterdir() if path.suffix in (".dat", ".bdf", ".vhdr")]
    assert {open_recording(path).joins for path in paths} == {()}
