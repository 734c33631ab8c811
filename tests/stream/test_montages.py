"""A montage is judged as a whole: what is EEG beside the rest, and which names are places."""

import mne
import numpy as np
import pytest

import phasewell
from phasewell.engine.devices.rig import DriverTable, Rig, RigTables
from phasewell.engine.devices.sources import open_source
from phasewell.errors import UserError
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.mne_raw import from_raw
from phasewell.recording.opening import open_analysed
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.montage import head_positions
from phasewell.stream.channels.numbering import numbered_like_places
from phasewell.stream.rules.eeg_channels import with_judged_montage
from phasewell.switch.calibration.training_set import brain_only, training_set
from tests.signals import in_memory, noise, write_edf

SCALP = ["Fz", "C3", "Cz", "C4", "Pz"]
TRIALS = [Event(128 * (2 + 3 * n), 256, "ab"[n % 2]) for n in range(16)]


def cap(banks, size):
    return [f"{bank}{number}" for bank in banks for number in range(1, size + 1)]


def stream_of(names):
    return StreamInfo("cap", 128, tuple(map(Channel, names)))


def kinds(names):
    return {each.name: each.kind for each in with_judged_montage(stream_of(names)).channels}


@pytest.mark.parametrize("scalp", [SCALP, cap("AB", 32), cap("E", 64), cap(["Ch"], 8)], ids=len)
def test_eyes_and_spare_inputs_are_no_eeg_beside_any_scalp_montage(scalp):
    eyes = ["HEO", "veo", "HEOL", "VEOU", "EEG LOC-REF", "ROC1", "IO1", "LO2", "LHEye", "Left eye"]
    spares = ["EXG1", "EXG 8", "EX3", "BIP2", "DC01", "EEG EXT1"]
    expected = dict.fromkeys(scalp, "eeg") | dict.fromkeys(eyes, "eog")
    assert kinds([*scalp, *eyes, *spares]) == expected | dict.fromkeys(spares, "aux")


@pytest.mark.parametrize(
    "names",
    [
        cap(["EXG"], 8),
        [*cap(["EXG Channel "], 4), "M1", "M2"],
        ["HEO", "VEO"],
        [*cap("E", 32), "Cz"],
        cap(["LO", "SO"], 8),
        [*SCALP, "CB1", "FT11", "LPA", "Iz", "Fp1-F7"],
    ],
    ids=lambda names: names[-1],
)
def test_what_may_well_be_the_eeg_stays_eeg(names):
    assert set(kinds(names).values()) == {"eeg"}


def test_the_eyes_of_a_sleep_montage_and_strangers_are_told_by_the_rest():
    judged = kinds([*SCALP, "E1-M2", "E2-M1", "Photodiode"])
    assert list(judged.values())[5:] == ["eog", "eog", "aux"]


@pytest.mark.parametrize("name", ["biosemi128", "biosemi160", "biosemi256"])
def test_no_electrode_of_a_numbered_cap_has_a_10_20_place(name):
    names = mne.channels.make_standard_montage(name).ch_names
    assert np.isnan(head_positions(names)).all()


@pytest.mark.parametrize("names", [cap("ABCDEFGH", 8), cap("C", 8), cap("P", 16)], ids=len)
def test_nor_has_any_of_another_numbered_scheme(names):
    assert np.isnan(head_positions(names)).all()


@pytest.mark.parametrize("name", ["biosemi16", "biosemi64", "easycap-M1", "spherical_1005"])
def test_named_electrodes_keep_their_places_even_beside_a_numbered_grid(name):
    names = mne.channels.make_standard_montage(name).ch_names
    assert not numbered_like_places([*names, "A1", "A2", *cap("G", 256)])
    assert not numbered_like_places([*cap("C", 6), "A1", "A2", "E1", "E2"])


@pytest.mark.parametrize("channels", [None, cap("C", 6)], ids=["all", "some"])
def test_what_needs_places_is_refused_on_a_numbered_cap(channels, tmp_path):
    names = cap("ABC", 16)
    signal = noise(len(names), 128 * 52)
    data = training_set([in_memory(signal, 128, names, TRIALS)], ["a"], channels=channels)
    with pytest.raises(UserError, match="electrodes are numbered"):
        brain_only(data)
    file = write_edf(tmp_path / "cap.edf", signal, 128, names, TRIALS)
    decoder = "logvar+lda:reference=laplacian"
    with pytest.raises(UserError, match="electrodes are numbered"):
        phasewell.train_decoder(file, classes="a,b", decoder=decoder, channels=channels)


def test_a_file_a_raw_and_a_live_source_agree_and_a_named_channel_is_still_used(tmp_path):
    names = [*SCALP, "HEO", "EXG1"]
    file = write_edf(tmp_path / "run.edf", noise(7, 128 * 52), 128, names, TRIALS)
    as_raw = from_raw(mne.io.read_raw_edf(file, verbose="error"), 1)
    live = open_source(Rig(RigTables(source=DriverTable(driver="synthetic"))), {"channels": names})
    for info in (phasewell.open_recording(file).info, as_raw.info, live.info):
        assert info.signal_names == tuple(SCALP)
    live.close()
    chosen = ("Cz", "HEO", "EXG1")
    trained = phasewell.train_decoder(file, classes="a,b", decoder="logvar+lda", channels=chosen)
    assert trained.channels == chosen


def test_a_stored_run_is_replayed_with_its_own_kinds_and_analysed_with_judged_ones(tmp_path):
    names = (*SCALP, "HEO")
    writer = RunWriter(Destination(tmp_path, "01", "old"), stream_of(names), RunDetails())
    writer.append(noise(6, 512))
    writer.close()
    assert phasewell.open_recording(writer.files.header).info.signal_names == names
    assert open_analysed(writer.files.header).info.signal_names == tuple(SCALP)


def test_a_format_without_kinds_loses_none_that_the_montage_tells(tmp_path):
    file = write_edf(tmp_path / "run.edf", noise(7, 256), 128, [*SCALP, "HEO", "EXG1"])
    converted = phasewell.convert(file, tmp_path / "run.csv")
    assert not any("channel kinds" in text for text in converted.warnings)
    assert phasewell.open_recording(converted.saved).info.signal_names == tuple(SCALP)
