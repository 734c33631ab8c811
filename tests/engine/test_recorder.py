import errno
import io
import json
import math
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

from phasewell import open_recording
from phasewell.engine.devices.sources import live_script, open_player, open_source
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.engine.threads.decider import Decider
from phasewell.engine.threads.mapper import Mapper
from phasewell.errors import RunError, UserError
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.sidecars import EventTable
from phasewell.recording.bids.writer import RESERVE_BYTES, RunDetails, RunWriter
from phasewell.recording.player import Player
from phasewell.stream import Channel, Event, Gap, StreamInfo
from phasewell.switch.controls import Controls
from phasewell.switch.model_file import load_model
from tests.bids import annotated, read_with_mne_bids, validation_errors
from tests.models import FIXTURE
from tests.signals import in_memory, noise, simulated


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def recording_session(source, root, **plan):
    source = open_source(source, {"seed": 5}) if isinstance(source, str) else source
    session = Session(source, Plan(**{"speed": math.inf, **plan}))
    session.recorders.begin(Destination(root, "01", "test"))
    session.start()
    return session


def record(source, root, **plan):
    session = recording_session(source, root, **plan)
    assert session.wait(120)
    session.close()
    return session


def replayed_activations(header, model):
    source = open_player(header)
    session = Session(source, Plan(model=model, speed=math.inf, script=live_script(source)))
    session.start()
    assert session.wait(120)
    session.close()
    return session.view.activations


def test_a_data_set_is_valid_and_mne_bids_finds_the_same_samples_units_and_events(tmp_path):
    signal = noise(4, 2000) + np.float32(1e4)
    events = [
        Event(0, 0, "go"),
        Event(300, 77, "atrás, 1"),
        Event(900, 5, "Code/3"),
        Event(1990, 50, "end"),
    ]
    kinds = (
        Channel("Cz"),
        Channel("T3"),
        Channel("ECG", "ecg"),
        Channel("Trigger", "trigger", "n/a"),
    )
    player = Player(in_memory(signal, 600.0, events=events, gaps=[Gap(500, 620)]))
    player.info = StreamInfo("rig", 600.0, kinds, mains_hz=60)
    (header,) = record(player, tmp_path).recorders.headers
    record("synthetic", tmp_path, duration_s=3, model=load_model(FIXTURE))
    assert validation_errors(tmp_path) == []
    raw, signal[:, 500:620] = read_with_mne_bids(header), 0
    assert (raw.info["sfreq"], raw.info["line_freq"]) == (600, 60)
    assert raw.get_channel_types() == ["eeg", "eeg", "ecg", "stim"]
    np.testing.assert_allclose(raw.get_data() * [[1e6], [1e6], [1e6], [1]], signal, rtol=1e-6)
    assert annotated(raw) == [
        (0, 0, "go"),
        (300, 77, "atrás, 1"),
        (500, 120, "BAD_ACQ_SKIP"),
        (900, 5, "Code/3"),
        (1990, 9, "end"),
    ]
    plain = annotated(mne.io.read_raw_brainvision(header, verbose="warning"))
    assert [note[:2] for note in plain] == [note[:2] for note in annotated(raw)]
    ours = open_recording(header)
    assert (ours.gaps, ours.events[:3]) == ((Gap(500, 620),), tuple(events[:3]))
    (header.parent / header.name.replace("eeg.vhdr", "eeg.json")).write_text("{}")
    assert validation_errors(tmp_path) != []


def test_a_replay_gives_the_live_activations_with_gaps_and_the_kept_model(
    tmp_path, simulated_model
):
    faults = "synthetic:gap=20+0.3,stall=40+4,drop=70+0.5,nan=C3@90+2"
    live = record(faults, tmp_path, duration_s=120, model=simulated_model)
    (header,), files = live.recorders.headers, live.recorders.all[0].files
    assert len(open_recording(header).gaps) == 3
    assert open_recording(header).info.simulated
    assert len(live.view.activations) >= 4
    assert (
        replayed_activations(header, load_model(files.derived("switch.model")))
        == live.view.activations
    )
    scores = pd.read_csv(files.derived("desc-switch_scores.tsv"), sep="\t")
    noted = pd.read_csv(files.derived("desc-live_events.tsv"), sep="\t")
    assert (
        scores["sample"][scores.fired == 1].tolist()
        == noted["sample"].tolist()
        == live.view.activations
    )
    assert scores["sample"].iloc[-1] > 119.8 * 256
    assert json.loads(files.derived("run.json").read_text())["format_version"] == 2


def test_a_run_begun_paused_and_adjusted_in_mid_session_replays_the_same(tmp_path, simulated_model):
    session = Session(open_source("synthetic"), Plan(model=simulated_model, speed=40, block=7))
    session.start()
    until(lambda: session.clock.position > 1000)
    recorder = session.recorders.begin(Destination(tmp_path, "01", "test"))
    for seconds, controls in (
        (20, Controls(paused=True)),
        (40, Controls(sensitivity=4)),
        (90, None),
    ):
        until(lambda seconds=seconds: session.clock.position > recorder.first + seconds * 256)
        session.steering.set_controls(controls or session.view.controls)
    session.recorders.end()
    assert recorder.wait(60)
    session.close()
    whole = simulated(recorder.stop / 256, seed=0).data
    np.testing.assert_array_equal(
        open_recording(session.recorders.headers[0]).read(), whole[:, recorder.first :]
    )
    live = [
        s - recorder.first for s in session.view.activations if recorder.first <= s < recorder.stop
    ]
    assert replayed_activations(session.recorders.headers[0], simulated_model) == live != []


def test_what_a_slow_switch_skipped_is_skipped_again_in_a_replay(
    tmp_path, simulated_model, monkeypatch
):
    take, go_on = Decider.take, threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(Decider, "take", lambda *arguments: go_on.wait(60) and take(*arguments))
        session = Session(
            open_source("synthetic"), Plan(model=simulated_model, speed=60, duration_s=120)
        )
        session._wiring.pipeline.acquisition.waits_for_readers = False  # As with a device.
        session.recorders.begin(Destination(tmp_path, "01", "test"))
        session.start()
        until(lambda: session.clock.position > 70 * 256)
        go_on.set()
        assert session.wait(60)
    assert live_script(open_player(session.recorders.headers[0]))
    assert (
        replayed_activations(session.recorders.headers[0], simulated_model)
        == session.view.activations
    )
    assert session.view.activations[0] > 30 * 256


@pytest.mark.parametrize("stage", [Mapper, Decider])
def test_not_one_sample_is_lost_when_a_worker_fails(tmp_path, monkeypatch, stage):
    monkeypatch.setattr(stage, "take", lambda *arguments: 1 / 0)
    session = recording_session("synthetic", tmp_path, duration_s=90, model=load_model(FIXTURE))
    assert session.wait(60)
    assert "failed" in session.view.alarms[0]
    with pytest.raises(RunError, match="ZeroDivisionError"):
        session.close()
    np.testing.assert_array_equal(
        open_recording(session.recorders.headers[0]).read(), simulated(90).data
    )


def test_the_disk_is_synced_away_from_acquisition_and_a_stuck_sync_holds_up_nothing(
    tmp_path, monkeypatch
):
    threads, stuck, go_on, fsync = set(), threading.Event(), threading.Event(), os.fsync

    def watched(handle):
        threads.add(threading.current_thread().name)
        if threading.current_thread().name == "disk sync":
            stuck.set()
            go_on.wait(60)
        fsync(handle)

    monkeypatch.setattr(os, "fsync", watched)
    session = recording_session("synthetic", tmp_path, speed=10)
    assert stuck.wait(60)
    data = session.recorders.all[0].files.raw("eeg.eeg")
    size = data.stat().st_size
    until(lambda: data.stat().st_size > size + 5 * 256 * 32 * 4)
    go_on.set()
    session.close()
    assert "acquisition" not in threads


def test_many_writers_at_once_each_get_their_own_run_and_a_labs_own_files_stay(tmp_path):
    (tmp_path / "participants.tsv").write_bytes(
        "participant_id\tsite\r\nsub-x\tBogotá\r\n".encode("cp1252")
    )
    (tmp_path / "dataset_description.json").write_text("ours")
    info = in_memory(noise(2, 1)).info

    def write(number):
        destination = Destination.checked(tmp_path, f"sub-{'aA'[number % 2]}", "test", None)
        writer = RunWriter(destination, info, RunDetails(participant={"age": "30"}))
        writer.append(np.full((2, 10), number, dtype=np.float32))
        writer.close()
        return writer.files

    runs = [write(0)]
    with ThreadPoolExecutor(8) as pool:
        runs += pool.map(write, range(1, 24))
    assert len({files.number for files in runs}) == 24
    assert [np.fromfile(files.raw("eeg.eeg"), "<f4")[0] for files in runs] == list(range(24))
    assert (tmp_path / "dataset_description.json").read_text() == "ours"
    assert (tmp_path / "participants.tsv").read_text("cp1252").splitlines() == [
        "participant_id\tsite\tage", "sub-x\tBogotá\tn/a", "sub-a\tn/a\t30",
    ]  # fmt: skip


def test_a_run_that_gets_no_sample_leaves_no_file(tmp_path):
    RunWriter(
        Destination(tmp_path, "01", "test"), in_memory(noise(2, 1)).info, RunDetails()
    ).close()
    assert list(tmp_path.rglob("*sub-01*")) == []


def with_free_space(monkeypatch, n_bytes):
    usage = shutil.disk_usage(".")._replace(free=n_bytes)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)


def test_too_little_free_space_is_refused_before_the_start(tmp_path, monkeypatch):
    with_free_space(monkeypatch, 10_000_000)
    with pytest.raises(UserError, match=r"10\.0 MB of free space"):
        recording_session("synthetic", tmp_path)


def test_audio_counts_towards_how_soon_the_disk_will_be_full(tmp_path, monkeypatch):
    writer = RunWriter(Destination(tmp_path, "01", "t"), in_memory(noise(2, 1)).info, RunDetails())
    with_free_space(monkeypatch, RESERVE_BYTES + 100 * (2 * 4 * 256 + 88_200))
    writer.audio_bytes_per_s = 88_200
    assert writer.seconds_left() == 100
    writer.close()


def test_a_run_whose_paths_would_be_too_long_is_refused_before_the_start(tmp_path):
    with pytest.raises(UserError, match="paths of its files would be too long"):
        RunWriter(Destination(tmp_path, "01", "t" * 220), in_memory(noise(2, 1)).info, RunDetails())
    assert list(tmp_path.iterdir()) == []


def test_a_table_that_a_spreadsheet_has_open_catches_up_or_is_kept_beside_it(tmp_path, monkeypatch):
    def as_on_windows(scratch, path):
        if path in held_open:
            raise PermissionError(errno.EACCES, "Access is denied")
        return move(scratch, path)

    held_open, move = set(), Path.replace
    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("phasewell.files._RETRY_PAUSES_S", (0,))
    writer = RunWriter(Destination(tmp_path, "01", "t"), in_memory(noise(2, 1)).info, RunDetails())
    table = writer.files.raw("events.tsv")
    writer.append(noise(2, 10))
    held_open.add(table)
    writer.append_gap(5)
    assert "BAD_ACQ_SKIP" in writer.files.raw("eeg.vmrk").read_text()
    assert "BAD_ACQ_SKIP" not in table.read_text()
    held_open.clear()
    writer.sync()
    assert "BAD_ACQ_SKIP" in table.read_text()
    held_open.add(table)
    writer.mark(Event(3, 0, "last"))
    with pytest.raises(RunError, match=r"events\.tsv open.*\.new"):
        writer.close()
    assert "last" in writer.files.raw("events.tsv.new").read_text()
    assert "RecordingDuration" in writer.files.raw("eeg.json").read_text()


def test_the_table_of_events_follows_every_change_and_formats_only_new_rows(monkeypatch):
    events, table = [Event(n, 0, "a", (("code", str(n)),)) for n in range(100)], EventTable(100)
    noted = Event(50, 1, "b", (("note", "x"),))
    for changed in (events, events[:-1], [*events[:50], noted, *events[51:]], [noted, *events]):
        rows = pd.read_csv(io.StringIO(table.text(changed)), sep="\t")
        assert rows["sample"].tolist() == [event.sample for event in changed]
        assert rows.code.isna().tolist() == [event is noted for event in changed]
    formatted = []
    monkeypatch.setattr(table, "_row", lambda event: formatted.append(event) or "")
    table.text([noted, *events, last := Event(100, 0, "a")])
    assert formatted == [last]


def test_a_filling_disk_raises_an_alarm_and_the_run_is_closed_whole(tmp_path, monkeypatch):
    session = recording_session("synthetic", tmp_path, speed=20)
    until(lambda: session.recorders.all[0].n_samples > 20 * 256)
    with_free_space(monkeypatch, 5_000_000)
    until(lambda: "nearly full" in str(session.view.alarms))
    with_free_space(monkeypatch, 1_000_000)
    until(lambda: "disk is full" in str(session.view.alarms))
    assert not session.view.finished  # Watching, and a switch, go on.
    with pytest.raises(RunError, match=r"disk is full.*run-01_eeg\.vhdr"):
        session.close()
    raw = read_with_mne_bids(session.recorders.headers[0])
    np.testing.assert_allclose(raw.get_data() * 1e6, simulated(raw.n_times / 256).data, rtol=1e-6)
    assert "task" in raw.annotations.description


def test_a_write_that_fails_part_way_keeps_the_whole_frames(tmp_path):
    class Filling:
        def __init__(self, file):
            self.file, self.room = file, 21

        def write(self, content):
            if not self.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            count, self.room = self.file.write(content[: self.room]), 0
            return count

        def __getattr__(self, name):
            return getattr(self.file, name)

    signal = noise(2, 20)
    writer = RunWriter(Destination(tmp_path, "01", "test"), in_memory(signal).info, RunDetails())
    writer.append(signal[:, :10])
    writer._data._file = Filling(writer._data._file)
    with pytest.raises(OSError, match="No space"):
        writer.append(signal[:, 10:])
    writer.close()
    assert writer.files.raw("eeg.eeg").read_bytes() == signal[:, :12].T.tobytes()


@pytest.mark.parametrize("subject", ["../x", "Ana María", "a_b", ""])
def test_a_subject_code_is_never_a_path_or_a_name(tmp_path, subject):
    with pytest.raises(UserError, match="letters and digits"):
        Destination.checked(tmp_path, subject, "test", None)
