"""A recording that is stored in several files is one recording, whichever of them is named."""

import mne
import numpy as np
import pytest

from phasewell import UserError, open_recording
from phasewell.analysis.collection import find_recordings
from phasewell.stream import Event
from tests.signals import noise, write_edf

SFREQ = 1000
SIGNAL = noise(2, 40 * SFREQ)
EVENTS = tuple(Event(second * SFREQ, 0, "go") for second in (1, 20, 39))
NAMINGS = {"neuromag": "a_raw.fif", "bids": "sub-1_task-a_eeg.fif"}


def raw_of(signal=SIGNAL, first_sample=0):
    info = mne.create_info(["C3", "C4"], SFREQ, "eeg")
    return mne.io.RawArray(signal * 1e-6, info, first_sample, verbose="error")


def split_fif(folder, naming, name=None, signal=SIGNAL):
    """Save three parts, and return them in order."""
    raw = raw_of(signal).set_annotations(mne.Annotations([1, 20, 39], 0, "go"))
    size = 2**20 + 130_000  # MNE keeps a megabyte free in each part.
    path = folder / (name or NAMINGS[naming])
    parts = raw.save(path, split_size=size, split_naming=naming, verbose="error")
    assert len(parts) == 3
    return parts


def split_edf(folder):
    parts = []
    for number, (start, stop) in enumerate([(0, 15), (15, 30), (30, 40)]):
        event = Event(EVENTS[number].sample - start * SFREQ, 0, "go")
        path = folder / f"sub-1_task-a_split-0{number + 1}_eeg.edf"
        signal = SIGNAL[:, start * SFREQ : stop * SFREQ]
        parts.append(write_edf(path, signal, SFREQ, events=[event]))
    return parts


@pytest.fixture(params=[*NAMINGS, "edf"])
def parts(request, tmp_path):
    return split_edf(tmp_path) if request.param == "edf" else split_fif(tmp_path, request.param)


def test_any_part_opens_the_whole_recording(parts):
    for part in parts:
        recording = open_recording(part)
        np.testing.assert_allclose(recording.read(), SIGNAL, atol=0.01)
        np.testing.assert_allclose(
            recording.read(16_000, 16_005), SIGNAL[:, 16_000:16_005], atol=0.01
        )
        assert (recording.path, recording.events) == (parts[0], EVENTS)
        assert (recording.joins, recording.info.warnings) == ((), ())


def test_all_the_parts_together_are_one_run(parts):
    assert len(find_recordings(sorted(parts))) == 1


@pytest.mark.parametrize("split", [split_edf, lambda folder: split_fif(folder, "bids")])
def test_a_folder_of_parts_is_one_run_with_one_table_of_events(tmp_path, split):
    parts = split(tmp_path)
    table = tmp_path / "sub-1_task-a_events.tsv"
    table.write_text("onset\tduration\ttrial_type\n35\t0\tlate\n")
    assert find_recordings([tmp_path]) == parts[:1]
    for path in (tmp_path, table):
        assert open_recording(path).events == (Event(35 * SFREQ, 0, "late"),)


def test_a_missing_part_is_named_and_what_follows_it_is_no_run(parts):
    parts[1].unlink()
    recording = open_recording(parts[2])
    assert recording.events == EVENTS[:1]
    assert f"{parts[1].name} is missing" in recording.info.warnings[0]
    assert len(find_recordings([parts[0], parts[2]])) == 1


def test_a_later_part_without_the_first_is_refused(parts):
    parts[0].unlink()
    with pytest.raises(UserError, match=f"first part is missing. Put {parts[0].name}"):
        open_recording(parts[1])


def test_parts_that_were_renamed_stay_together_though_another_run_has_their_old_names(tmp_path):
    for part in split_fif(tmp_path, "neuromag"):
        part.rename(part.with_name(part.name.replace("a_", "b_")))
    split_fif(tmp_path, "neuromag", signal=-SIGNAL)
    np.testing.assert_allclose(open_recording(tmp_path / "b_raw.fif").read(), SIGNAL, atol=0.01)


def test_files_that_are_only_numbered_are_runs_of_their_own(tmp_path):
    paths = [tmp_path / name for name in ("run.fif", "run-1.fif", "run-2.fif")]
    for seed, path in enumerate(paths):
        raw_of(noise(2, 500, seed)).save(path, verbose="error")
    assert find_recordings(paths) == paths


def test_a_compressed_fif_opens_with_its_parts(tmp_path):
    parts = split_fif(tmp_path, "neuromag", "a_raw.fif.gz")
    recording = open_recording(parts[-1])
    assert (recording.n_samples, recording.info.warnings) == (SIGNAL.shape[1], ())


@pytest.mark.parametrize("name", ["a-eve.fif", "a_raw-eve.fif", "a_eve.fif", "a_raw.eve"])
def test_the_events_beside_a_fif_are_read_and_stand_for_it(tmp_path, name):
    raw_of(SIGNAL[:, :900], first_sample=5000).save(tmp_path / "a_raw.fif", verbose="error")
    mne.write_events(tmp_path / name, np.array([[5100, 0, 1], [5400, 0, 2]]))
    for path in tmp_path.iterdir():
        assert open_recording(path).events == (Event(100, 0, "1"), Event(400, 0, "2"))
    assert len(find_recordings(list(tmp_path.iterdir()))) == 1


def test_a_sound_fif_with_no_recording_says_what_it_holds(tmp_path):
    raw = raw_of(SIGNAL[:, :5000])
    with mne.use_log_level("error"):
        epochs = mne.make_fixed_length_epochs(raw, preload=True)
        epochs.save(tmp_path / "epochs-epo.fif")
        epochs.average().save(tmp_path / "averages-ave.fif")
        mne.make_ad_hoc_cov(raw.info).save(tmp_path / "a covariance-cov.fif")
        mne.write_events(tmp_path / "a list of events-eve.fif", epochs.events)
        mne.Annotations([1], 0, "go").save(tmp_path / "annotations-annot.fif")
        raw.info.save(tmp_path / "no samples-info.fif")
    for path in tmp_path.iterdir():
        with pytest.raises(UserError, match=f"holds {path.name.partition('-')[0]}"):
            open_recording(path)
