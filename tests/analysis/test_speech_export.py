import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from BCI2000Tools.FileReader import bcistream
from scipy import signal
from scipy.io import loadmat, wavfile

from phasewell.analysis.collection import find_recordings, subject_of
from phasewell.analysis.speech_export.exporting import export_speech
from phasewell.analysis.speech_export.matrix import Matrix
from phasewell.analysis.speech_export.signals import band_pass
from phasewell.errors import UserError
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.experiment.protocol.prm_import import protocol_from_prm
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.opening import open_recording
from phasewell.recording.readers.bci2000.events import state_events
from phasewell.recording.readers.bci2000.header import read_header
from phasewell.recording.review import Review
from phasewell.stream import Channel, Event, StreamInfo
from tests.commands import phasewell
from tests.signals import noise

SIX = ("F3", "F4", "C3", "C4", "P3", "P4")
PRM = """\
App float PreRunDuration= 500ms
App float FocusOnDuration= 0.3s
App float StimulusDuration= 0.7s
App float PreSequenceDuration= 1.25s
App float ImagineDuration= 4s
App float RestDuration= 0.6s
App float PostSequenceDuration= 1s
App float PostRunDuration= 0.2s
App int SequenceType= 0
App intlist Sequence= 3 9 2 9
App int NumberOfSequences= 1
App int PronounceSwitch= 1
"""


def rhythm(times_s, name):
    """Within the pass band, and different on every channel."""
    return 20 * np.sin(2 * np.pi * (7.3 + 5 * SIX.index(name)) * times_s)


def electrode(times_s, name):
    return rhythm(times_s, name) + 50_000 + 20 * times_s + 50 * np.sin(2 * np.pi * 50 * times_s)


def trial(onset_s, label="imagined/a", code=1, status="unmarked", length_s=4, frame=None):
    return onset_s, length_s, label, {"code": code, "trial_status": status, "audio_frame": frame}


def record(
    root, trials, *, sfreq=1024.0, names=SIX, length_s=12, gap_s=None, who=("01", None), **facts
):
    info = StreamInfo("Bench", sfreq, tuple(map(Channel, names)), **facts)
    writer = RunWriter(Destination(root, who[0], "words", who[1]), info, RunDetails(expected_s=1))
    times_s = np.arange(round(length_s * sfreq)) / sfreq
    data = np.array([electrode(times_s, name) for name in names], dtype=np.float32)
    start, stop = (round(at_s * sfreq) for at_s in gap_s or (length_s, length_s))
    writer.append(data[:, :start])
    if gap_s:
        writer.append_gap(stop - start)
        writer.append(data[:, stop:])
    for onset_s, task_s, label, columns in trials:
        details = tuple((name, str(value)) for name, value in columns.items() if value is not None)
        sample = round(onset_s * sfreq)
        task = Event(sample, round(task_s * sfreq), label, details, onset_s * sfreq - sample)
        writer.mark(task)
        writer.mark(replace(task, sample=max(sample - 99, 0), n_samples=50, label="cue/word"))
    writer.close()
    return writer.files


def write_audio(files, sfreq, sound):
    files.source("").parent.mkdir(parents=True, exist_ok=True)
    wavfile.write(files.source("audio.wav"), sfreq, np.round(sound * 32768).astype(np.int16))


def exported(tmp_path, **choices):
    done = export_speech(tmp_path / "study", tmp_path / "out", forms=["mat"], **choices)
    return done, loadmat(done.paths[0])["EEG"]


def error_uv(row, onset_s):
    expected = [rhythm(onset_s + np.arange(4096) / 1024, name) for name in SIX]
    return np.abs(row[:-3].reshape(6, 4096) - expected)


@pytest.fixture(scope="module")
def sitting(tmp_path_factory):
    """A simulated spoken run from a .prm file, exported by the command."""
    folder = tmp_path_factory.mktemp("sitting")
    (folder / "lab.prm").write_text(PRM)
    (folder / "lab.toml").write_text(protocol_from_prm(folder / "lab.prm")[0], encoding="utf-8")
    run = "run lab.toml --source synthetic --subject 7 --out study --speed max --headless --seed 1"
    phasewell(*run.split(), cwd=folder).succeeded()
    return folder, phasewell("export", "study/sub-7/eeg", "out", "--json", cwd=folder).json


def test_the_filter_passes_2_to_40_hz_with_linear_phase_and_no_offset():
    taps = band_pass()
    hz, response = signal.freqz(taps, worN=np.arange(0, 512, 0.05), fs=1024)
    gain = np.abs(response)
    assert len(taps) == 1204 + 372 + 1
    np.testing.assert_allclose(taps, taps[::-1], atol=1e-15)
    assert np.abs(gain[(hz >= 2) & (hz <= 40)] - 1).max() < 0.02
    assert gain[hz >= 50].max() < 10 ** (-59 / 20)
    assert gain[0] < 1e-12


@pytest.mark.parametrize("sfreq", [1024, 1024.07, 256, 4800])
def test_a_row_holds_the_rhythms_on_time_without_offset_drift_or_hum(tmp_path, sfreq):
    record(tmp_path / "study", [trial(7, "imagined/u", 5)], sfreq=sfreq, names=SIX[::-1])
    done, (row,) = exported(tmp_path)
    assert row.shape == (24_579,)
    assert row[-3:].tolist() == [1, 5, 1]
    assert error_uv(row, 7).max() < 0.2
    assert any("resampled" in warning for warning in done.warnings) == (sfreq != 1024)


def test_an_offset_does_not_ring_at_the_edges_of_a_run_or_of_a_gap(tmp_path):
    record(tmp_path / "study", [trial(0), trial(5)], length_s=9, gap_s=(4, 5))
    _, rows = exported(tmp_path)
    for row, onset_s in zip(rows, (0, 5), strict=True):
        # The mirror image distorts by up to the swing of hum and rhythm, and not the 50 mV.
        assert error_uv(row, onset_s).max() < 50 + 20
        assert error_uv(row, onset_s)[:, 800:-800].max() < 0.2


def test_trials_are_left_out_or_marked_by_their_status_and_counted(tmp_path):
    record(tmp_path / "study", [trial(1, "practice/spoken/a")])
    trials = [
        trial(1, code=1, status="clean"),
        trial(6, code=2, status="discarded"),
        trial(11, code=3, status="eyes"),
        trial(16, code=4),
        trial(21, code=5, status="suggested-eyes"),
        trial(26, code=6, length_s=2),
        trial(31, code=7),
    ]
    record(tmp_path / "study", trials, length_s=34.95, gap_s=(19.9, 20.1))
    done, rows = exported(tmp_path)
    assert rows[:, -2:].tolist() == [[1, 1], [3, 2], [5, 2]]
    assert done.n_unreviewed == 1
    assert done.counts.left_out == {"practice": 1, "discarded": 1, "gap": 1, "cut_short": 2}
    counts = (done.folder / "S01_Counts.txt").read_text(encoding="utf-8")
    assert "artefact: 2 (1 only suggested" in counts
    assert "Simulated" not in counts
    assert not (done.folder / "S01_Audio.mat").exists()


@pytest.mark.parametrize("sfreq", [44_100, 48_000])
def test_audio_is_cut_at_its_frame_low_passed_and_tied_to_its_row(tmp_path, sfreq):
    def sound(rate):
        times_s = np.arange(8 * rate) / rate
        return 0.3 * (signal.chirp(times_s, 100, 8, 900) + np.sin(2 * np.pi * 15_000 * times_s))

    trials = [trial(1), trial(2, "spoken/o", 4, frame=3 * sfreq), trial(7, "spoken/a", frame=10**6)]
    write_audio(record(tmp_path / "study", trials), sfreq, sound(sfreq))
    done, rows = exported(tmp_path)
    (row,) = loadmat(done.folder / "S01_Audio.mat")["Audio"]
    expected = signal.lfilter(*signal.butter(2, 10_000, fs=44_100), sound(44_100))
    np.testing.assert_allclose(row[:-2], expected[3 * 44_100 : 7 * 44_100], atol=2e-4)
    assert (row[-2:].tolist(), len(rows)) == ([4, 2], 3)
    assert any("(1) have a row of EEG and none of audio" in text for text in done.warnings)


def test_a_review_is_honoured_in_both_forms(tmp_path):
    files = record(
        tmp_path / "study", [trial(1 + 5 * n, code=n + 1) for n in range(4)], length_s=22
    )
    review = Review(open_recording(files.header))
    tasks = [at for at, own in enumerate(review.trials) if own.span.label == "imagined/a"]
    review.mark_trial(tasks[0], "eyes")
    review.mark_trial(tasks[1], "discarded")
    review.mark_stretch(12 * 1024, 13 * 1024)
    review.mark_channel("C3", True)
    done = export_speech(tmp_path / "study", tmp_path / "out")
    assert loadmat(done.paths[0])["EEG"][:, -2:].tolist() == [[1, 2], [4, 1]]
    assert done.counts.left_out == {"discarded": 1, "bad_stretch": 1}
    assert "run-01: C3." in (done.folder / "S01_Equipment.txt").read_text("utf-8")
    states = open_recording(done.paths[-1]).read_states()["Review"]
    assert [states[round(1024 * at_s)] for at_s in (2, 7, 11.5, 12.5, 17)] == [1, 2, 0, 3, 0]


def test_missing_channels_are_refused_by_name_for_mat_alone(tmp_path):
    record(tmp_path / "study", [trial(1)], names=SIX[:4])
    with pytest.raises(UserError, match="lacks P3, P4"):
        exported(tmp_path)
    (path,) = export_speech(tmp_path / "study", tmp_path / "out", forms=["dat"]).paths
    assert open_recording(path).info.names == SIX[:4]


def test_the_subject_and_the_session_are_chosen_by_name(tmp_path):
    for code, who in enumerate([("01", "1"), ("02", "1"), ("02", "2")], 1):
        record(tmp_path / "study", [trial(1, code=code)], who=who)
    with pytest.raises(UserError, match="--subject: 01, 02"):
        exported(tmp_path)
    with pytest.raises(UserError, match="--session it has: 1, 2"):
        exported(tmp_path, subject="02", session="3")
    assert exported(tmp_path, subject="sub-02", session="2")[1][:, -2].tolist() == [3]
    both = export_speech(tmp_path / "study" / "sub-02", tmp_path / "both")
    assert loadmat(both.paths[0])["EEG"][:, -2].tolist() == [2, 3]


def test_a_name_in_use_is_kept_and_nothing_else_is_written(tmp_path):
    record(tmp_path / "study", [trial(1)])
    taken = tmp_path / "out" / "S01" / "sub-01_task-words_run-01.dat"
    taken.parent.mkdir(parents=True)
    taken.write_text("mine")
    with pytest.raises(UserError, match="never overwritten"):
        export_speech(tmp_path / "study", tmp_path / "out")
    assert (list(taken.parent.iterdir()), taken.read_text()) == ([taken], "mine")


def test_an_interrupted_export_leaves_nothing(tmp_path):
    def interrupt(step, share):
        if step.startswith("Writing") and share > 0.9:
            raise KeyboardInterrupt

    record(tmp_path / "study", [trial(1)])
    with pytest.raises(KeyboardInterrupt):
        export_speech(tmp_path / "study", tmp_path / "out", progress=interrupt)
    assert not (tmp_path / "out").exists()


def test_a_sitting_with_no_trial_to_keep_is_refused_with_the_reasons(tmp_path):
    record(tmp_path / "study", [trial(1, length_s=3)])
    with pytest.raises(UserError, match="1 shorter than 4 s"):
        exported(tmp_path)


def test_a_large_matrix_is_written_without_being_held_whole(tmp_path):
    values, path = np.random.default_rng(0).normal(size=(200, 24_579)), tmp_path / "large.mat"
    with (tmp_path / "rows").open("w+b") as scratch, path.open("wb") as file:
        tracemalloc.start()
        matrix = Matrix("EEG", values.shape[1], scratch)
        for row in values:
            matrix.append(row)
        file.writelines(matrix.file(path, "").pieces)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < values.nbytes / 3
    np.testing.assert_array_equal(loadmat(path)["EEG"], values)


def test_our_reader_opens_a_simulated_sitting_as_its_trials(sitting):
    folder, result = sitting
    opened = open_recording(folder / "out/S07/S07_EEG.mat")
    labels = [event.label for event in opened.events if event.label.startswith("spoken")]
    assert labels == ["spoken/atrás", "spoken/e", "spoken/atrás"]
    assert (result["trials"]["with_audio"], result["simulated"]) == (3, True)
    for name in ("Equipment", "Counts"):
        assert (folder / f"out/S07/S07_{name}.txt").read_bytes().startswith(b"Simulated")


def test_bci2000tools_finds_the_original_states_and_the_samples(sitting):
    folder, _ = sitting
    (path,) = folder.glob("out/S07/*.dat")
    file = bcistream(str(path))
    try:
        samples, states = file.decode()
    finally:
        file.close()
    np.testing.assert_array_equal(samples, open_recording(folder / "study").read())
    expected = {name: np.zeros(samples.shape[1]) for name in ("code", "task", "frame")}
    for number, code in enumerate((9, 2, 9)):
        cue, gone, task, rest = np.array([0.8, 1.5, 1.75, 5.75]) + 6.25 * number
        expected["code"][round(cue * 1024) : round(gone * 1024)] = code
        expected["task"][round(task * 1024) : round(rest * 1024)] = 1
        expected["frame"][round(task * 1024) : round(rest * 1024)] = task * 44_100
    np.testing.assert_array_equal(states["StimulusCode"][0], expected["code"])
    np.testing.assert_array_equal(states["InitImagine"][0], expected["task"])
    np.testing.assert_allclose(states["MicSampleImagine"][0], expected["frame"], atol=2)
    assert (file.params["PreSequenceDuration"], file.params["PronounceSwitch"]) == (1250, 1)  # ms
    (audio,) = folder.glob("study/sourcedata/*/eeg/*.wav")
    assert path.with_suffix(".wav").read_bytes() == audio.read_bytes()


def test_a_dat_file_opens_as_the_same_trials_even_by_its_states_alone(sitting):
    def trials(events):
        return [event for event in events if event.label.startswith("spoken/")]

    (path,) = sitting[0].glob("out/S07/*.dat")
    opened, recorded = open_recording(path), trials(open_recording(sitting[0] / "study").events)
    states = {name: opened.read_states()[name] for name in ("StimulusCode", "InitImagine")}
    assert len(recorded) == 3
    assert trials(opened.events) == trials(state_events(read_header(path), [states])) == recorded


@pytest.mark.parametrize("as_prm", [False, True])
def test_the_exported_parameters_import_to_the_same_timeline(sitting, tmp_path, as_prm):
    (path,) = sitting[0].glob("out/S07/*.dat")
    if as_prm:
        header = path.read_bytes()[: read_header(path).n_bytes]
        (path := tmp_path / "again.prm").write_bytes(header.partition(b"Parameter Definition ]")[2])
    text, warnings = protocol_from_prm(path)
    (tmp_path / "again.toml").write_text(text, encoding="utf-8")
    first, again = (
        Protocol(p, Choices(1)) for p in (sitting[0] / "lab.toml", tmp_path / "again.toml")
    )
    assert (again.plans, warnings) == (first.plans, [])


def test_the_command_refuses_an_unknown_form_and_a_folder_with_no_runs(tmp_path):
    phasewell("export", tmp_path, tmp_path / "out", "--to", "edf").refused("mat or dat")
    phasewell("export", tmp_path, tmp_path / "out").refused("no imagined-speech run")


@pytest.mark.parametrize("simulated", [True, False])
def test_an_exported_folder_is_read_back_and_still_says_if_it_is_simulated(tmp_path, simulated):
    record(tmp_path / "study", [trial(2)], simulated=simulated)
    for forms, suffix in ((("mat", "dat"), ".mat"), (("dat",), ".dat")):
        out = tmp_path / suffix[1:]
        folder = export_speech(tmp_path / "study", out, forms=forms).folder
        (file,) = find_recordings([out])
        assert (find_recordings([folder]), file.suffix) == ([file], suffix)
        assert subject_of(file).endswith("01")
        assert open_recording(folder).info.simulated == simulated


def test_a_backup_folder_adds_no_trial_and_its_discard_holds(tmp_path, monkeypatch):
    monkeypatch.setitem(globals(), "electrode", lambda times_s, name: noise(1, len(times_s))[0])
    record(tmp_path / "study", [trial(1), trial(6)])
    backup = shutil.copytree(tmp_path / "study/sub-01", tmp_path / "study/sub-01 - Copy")
    review = Review(open_recording(backup))
    review.mark_trial(len(review.trials) - 1, "discarded")
    done, rows = exported(tmp_path)
    assert (done.n_runs, len(rows)) == (1, 1)
    assert "left out as a copy" in done.warnings[0]
