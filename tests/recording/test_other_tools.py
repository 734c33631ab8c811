"""Our tables, read by the rules of EEGLAB's importer and of FieldTrip, and by MNE-BIDS itself."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from phasewell import open_recording
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.review import Review
from phasewell.stream import Event
from tests.bids import read_with_mne_bids, validation_errors
from tests.signals import in_memory, noise, write_edf

FLASHES = [
    Event(100, 10, "target", (("code", "3"),)),
    Event(200, 10, "target", (("code", "9"),)),
    Event(300, 10, "7"),
    Event(400, 10, "w/sí"),
]


def recorded(root, events):
    signal = noise(2, 1000)
    info = in_memory(signal, names=("C3", "C4"), lowpass_hz=60).info
    writer = RunWriter(Destination(root, "01", "t"), info, RunDetails(event_columns={"code": "."}))
    for event in events:
        writer.mark(event)
    writer.append(signal)
    writer.close()
    return writer.files.header


def table(header, name):
    path = header.with_name(header.name.replace("eeg.vhdr", f"{name}.tsv"))
    return pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)


def test_eeglab_finds_each_label_and_status_and_no_label_changes_for_mne_bids_or_us(tmp_path):
    header = recorded(tmp_path, FLASHES)
    assert table(header, "channels").iloc[:, 3].tolist() == ["good", "good"]
    assert [event.details for event in open_recording(header).events] == [
        event.details for event in FLASHES
    ]
    review = Review(open_recording(header))
    review.mark_trial(2, "eyes")
    review.mark_channel("C4", True)
    labels = ["target", "target", "7", "BAD_eyes", "w/sí"]
    assert table(header, "events")["value"].tolist() == labels
    assert table(header, "channels").iloc[:, 3].tolist() == ["good", "bad"]
    assert sorted(read_with_mne_bids(header).annotations.description) == sorted(labels)
    assert [event.label for event in open_recording(header).events] == labels
    assert validation_errors(tmp_path) == []


def test_the_onset_gives_fieldtrip_the_sample_that_the_markers_do(tmp_path):
    header = recorded(tmp_path, FLASHES)
    markers = header.with_suffix(".vmrk").read_text("utf-8").splitlines()[-len(FLASHES) :]
    from_onsets = (table(header, "events")["onset"].astype(float) * 256 + 1).round()
    assert from_onsets.tolist() == [int(marker.split(",")[2]) for marker in markers]


def test_events_with_values_of_their_own_keep_them(tmp_path):
    header = recorded(tmp_path, [Event(100, 0, "go", (("value", "5"),)), Event(200, 0, "stop")])
    assert table(header, "events")["value"].tolist() == ["5", "n/a"]


def test_a_review_gives_a_run_of_format_1_its_status_where_eeglab_looks(tmp_path):
    study = shutil.copytree(Path(__file__).parents[1] / "fixtures" / "study-v1", tmp_path / "study")
    review = Review(open_recording(study))
    review.mark_channel("Cz", True)
    assert table(review.recording.path, "channels").iloc[0, :4].tolist() == [
        "Cz",
        "EEG",
        "µV",
        "bad",
    ]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # MNE-BIDS misses the other sidecars.
@pytest.mark.parametrize("column", ["value", "stim_type", "trial_type"])
def test_a_review_of_another_labs_table_loses_mne_bids_no_event(tmp_path, column):
    folder = tmp_path / "sub-1" / "eeg"
    folder.mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text("{}")
    path = write_edf(folder / "sub-1_task-a_eeg.edf", noise(2, 2560), names=("C3", "C4"))
    (folder / "sub-1_task-a_events.tsv").write_text(
        f"onset\tduration\t{column}\n1\t1\ta\n3\t1\tb\n"
    )
    Review(open_recording(path)).mark_trial(1, "eyes")
    assert sorted(read_with_mne_bids(path).annotations.description) == ["BAD_eyes", "a", "b"]
    assert open_recording(path).event_counts == {"BAD_eyes": 1, "a": 1, "b": 1}
