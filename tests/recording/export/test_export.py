"""What holds for every format: whole files or none, and nothing overwritten."""

import errno
import os
import shutil
import tracemalloc
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from phasewell.errors import RunError, UserError
from phasewell.recording.export.excerpt import excerpt
from phasewell.recording.export.exporting import export_recording
from phasewell.recording.opening import open_recording
from phasewell.stream import Channel, Event, Gap
from tests.commands import phasewell
from tests.exports import awkward, described, spans
from tests.signals import in_memory, noise, write_edf

SUFFIXES = (".vhdr", ".edf", ".bdf", ".fif", ".csv", ".dat")
every_format = pytest.mark.parametrize("suffix", SUFFIXES)
REAL_FILES = (
    "motor/S015R04.edf",
    "bci2000/eeg3_1.dat",
    "formats/mne/test.vhdr",
    "formats/mne/test.bdf",
    "formats/muse/oddball.csv",
)


def short():
    return in_memory(noise(2, 512))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("out", "taken"),
    [*((f"a{s}", f"a{s}") for s in SUFFIXES), ("a.vhdr", "a.eeg"), ("a.vhdr", "a.vmrk")],
)
def test_no_file_is_overwritten(tmp_path, out, taken):
    (tmp_path / taken).write_bytes(b"precious")
    with pytest.raises(UserError, match=f"{taken} already exists"):
        export_recording(short(), tmp_path / out)
    assert contents(tmp_path) == {taken: b"precious"}


@pytest.mark.parametrize("taken", ["a.vhdr", "a.vmrk", "a.eeg"])
def test_a_file_that_appears_during_the_writing_is_not_overwritten(tmp_path, taken):
    def rival(step, share):
        (tmp_path / taken).write_bytes(b"precious")

    with pytest.raises(UserError, match="already exists"):
        export_recording(short(), tmp_path / "a.vhdr", rival)
    assert contents(tmp_path) == {taken: b"precious"}


@every_format
def test_ctrl_c_leaves_nothing(tmp_path, suffix):
    def interrupt(step, share):
        if step.startswith("Writing") and share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export_recording(short(), tmp_path / f"a{suffix}", interrupt)
    assert contents(tmp_path) == {}


def test_a_disk_that_fills_gives_a_message_and_leaves_nothing(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="No space left"):
        export_recording(short(), tmp_path / "a.vhdr")
    assert contents(tmp_path) == {}


def test_a_file_that_cannot_be_moved_or_removed_gives_a_message_and_the_others_go(
    tmp_path, monkeypatch
):
    def held(path, *others, missing_ok=False):
        if path.exists() and path.read_bytes().startswith(b"Brain Vision Data Exchange Header"):
            raise PermissionError(errno.EACCES, "Used by another process")
        return (os.replace if others else os.unlink)(path, *others)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(Path, "unlink", held)
    monkeypatch.setattr("phasewell.files.fill", lambda path, source: held(Path(source.name)))
    monkeypatch.setattr("phasewell.files._RETRY_PAUSES_S", (0,))
    with pytest.raises(RunError, match="another process"):
        export_recording(short(), tmp_path / "a.vhdr")
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]


@every_format
def test_too_little_room_is_refused_before_writing(tmp_path, monkeypatch, suffix):
    usage = shutil.disk_usage(tmp_path)._replace(free=2100)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(UserError, match="Make room"):
        export_recording(short(), tmp_path / f"a{suffix}")
    assert contents(tmp_path) == {}


def test_the_suffix_counts_in_any_case_and_an_unknown_one_lists_the_others(tmp_path):
    assert export_recording(short(), tmp_path / "A.EDF").format == "EDF"
    with pytest.raises(UserError, match=r"\.vhdr \(BrainVision\).*\.dat \(BCI2000\)"):
        export_recording(short(), tmp_path / "a.xlsx")


@every_format
def test_memory_does_not_grow_with_length(tmp_path, suffix):
    def peak(n_samples):
        endless = np.broadcast_to(np.float32(1.5), (8, n_samples))
        path = tmp_path / f"{n_samples}{suffix}"
        tracemalloc.start()
        try:
            export_recording(in_memory(endless), path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    export_recording(short(), tmp_path / f"imports{suffix}")
    assert peak(10 << 16) < peak(2 << 16) + 1e6


@every_format
def test_progress_rises_to_the_end(tmp_path, suffix):
    shares = []

    def note(step, share):
        if step.startswith("Writing"):
            shares.append(share)

    export_recording(in_memory(noise(16, 1 << 17)), tmp_path / f"a{suffix}", note)
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert 0.9 < shares[-1] <= 1


def test_events_outside_the_recording_are_reported(tmp_path):
    events = [Event(-3, 0, "early"), Event(4, 0, "inside"), Event(900, 0, "late")]
    written = export_recording(in_memory(noise(2, 512), events=events), tmp_path / "a.edf")
    assert written.warnings == ("Events that begin outside the recording (2) are left out.",)
    assert open_recording(tmp_path / "a.edf").event_counts == {"inside": 1}


def test_an_excerpt_moves_and_cuts_events_gaps_and_the_start():
    signal = noise(3, 1024)
    events = [Event(0, 256, "before"), Event(200, 100, "across"), Event(500, 99, "end")]
    whole = in_memory(signal, events=events, gaps=[Gap(10, 20), Gap(250, 260)])
    part = excerpt(replace(whole, started=datetime(2020, 1, 1)), [2, 0], range(256, 512))
    assert part.info.names == (whole.info.names[2], whole.info.names[0])
    assert part.events == (Event(0, 44, "across"), Event(244, 12, "end"))
    assert (spans(part.gaps), part.started.second) == ([(0, 4)], 1)
    np.testing.assert_array_equal(part.read(4), signal[[2, 0], 260:512])


def assert_same(copy, source, suffix):
    assert copy.info.names == source.info.names
    assert copy.info.sfreq == pytest.approx(source.info.sfreq, rel=1e-7)
    assert copy.events == source.events
    assert spans(copy.gaps)[: len(source.gaps)] == spans(source.gaps)
    assert copy.n_samples - sum(g.n_samples for g in copy.gaps[len(source.gaps) :]) == (
        source.n_samples
    )
    for ours, theirs in zip(copy.read(0, source.n_samples), source.read(), strict=True):
        if suffix in (".edf", ".bdf"):
            reach = max(np.nanmax(theirs), 0) - min(np.nanmin(theirs), 0)
            np.testing.assert_allclose(ours, theirs, atol=reach / 6e4)
        else:
            np.testing.assert_array_equal(ours, theirs)


@every_format
def test_an_awkward_recording_comes_back_through_our_own_reader(tmp_path, suffix):
    source = awkward(simulated=True)
    export_recording(source, tmp_path / f"a{suffix}")
    copy = open_recording(tmp_path / f"a{suffix}")
    marked = tuple(event for event in copy.events if not event.label.startswith("Status/"))
    assert_same(replace(copy, events=marked), source, suffix)
    assert copy.info.simulated
    assert [c.kind for c in copy.info.channels] == [c.kind for c in source.info.channels]
    assert [c.unit == "µV" for c in copy.info.channels] == [True, True, True, False, False]


@every_format
@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_recording_comes_back_through_our_own_reader(data, tmp_path, name, suffix):
    whole = open_recording(data / name)
    source = excerpt(whole, None, whole.span((0, 20)))
    export_recording(source, tmp_path / f"a{suffix}")
    assert_same(open_recording(tmp_path / f"a{suffix}"), source, suffix)


@every_format
def test_a_kind_that_the_name_does_not_tell_is_kept_or_else_reported(tmp_path, suffix):
    source = described(noise(2, 256), [Channel("Fz"), Channel("Fp1", "eog")])
    warnings = export_recording(source, tmp_path / f"a{suffix}").warnings
    kept = open_recording(tmp_path / f"a{suffix}").info.channels == source.info.channels
    assert kept == (suffix not in (".vhdr", ".csv"))
    assert any("Fp1 (eog)" in warning for warning in warnings) == (not kept)


def test_convert_crops_and_orders_channels(tmp_path, capsys):
    signal = noise(3, 1024)
    events = [Event(10, 0, "dropped"), Event(300, 0, "kept")]
    source = write_edf(tmp_path / "in.edf", signal, names=["Fz", "Cz", "Pz"], events=events)
    chosen = "--channels", "pz,Fz", "--crop", 1, 3
    result = phasewell("convert", source, tmp_path / "out.vhdr", *chosen, "--json").json
    assert (result["channels"], result["n_samples"]) == (["Pz", "Fz"], 512)
    assert (result["events"], len(result["files"])) == ({"kept": 1}, 3)
    copy = open_recording(tmp_path / "out.vhdr")
    np.testing.assert_allclose(copy.read(), signal[[2, 0], 256:768], atol=0.01)


def test_the_command_converts_once_and_then_refuses(tmp_path):
    source = write_edf(tmp_path / "in.edf", noise(3, 512))
    assert phasewell("convert", source, tmp_path / "out.bdf", "--json").json["format"] == "BDF"
    phasewell("convert", source, tmp_path / "out.bdf").refused("out.bdf", "already exists")
