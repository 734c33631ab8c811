"""The soak's checks pass a true recording, and each can fail."""

import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from phasewell import open_recording
from phasewell.dsp.chain import MapSettings
from phasewell.engine.devices.sources import open_source
from tests.engine.test_recorder import record
from tools.soak import audio
from tools.soak.eeg import check_cues, check_eeg
from tools.soak.script import SEED, SFREQ, Script
from tools.soak.usage import Reading, check_usage

ROOT = Path(__file__).parents[2]
SCRIPT = Script(80, counting=False, bursts=True)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    source, few = open_source(SCRIPT.source, {"seed": SEED}), MapSettings(10, 10, 1)
    root = tmp_path_factory.mktemp("soak")
    return record(source, root, duration_s=80, channels=("Cz", "Pz"), maps=few)


def missed(findings):
    return " ".join(finding.check for finding in findings if not finding.passed)


def flip_a_bit(frames):
    frames[12_000, 7] ^= 1
    return frames


def zero_a_sample(frames):
    frames[12_000] = 0
    return frames


def shorten_a_gap(frames):
    after = 20 * SFREQ + 128
    return np.vstack([frames[:after], frames[after + 3 :], frames[-3:]])


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (np.copy, ""),
        (flip_a_bit, "equals what was sent"),
        (zero_a_sample, "equals what was sent"),
        (shorten_a_gap, "missing unmarked"),
        (lambda frames: frames[:-SFREQ], "its length"),
    ],
)
def test_samples_that_were_tampered_with_are_found(session, tmp_path, tamper, words):
    header = copied(session, tmp_path)
    path = header.with_suffix(".eeg")
    tamper(np.fromfile(path, "<u4").reshape(-1, 32)).tofile(path)
    found = missed(check_eeg(header, SCRIPT, session.view.status.lost_samples))
    assert words in found if words else not found


@pytest.mark.parametrize(
    ("suffix", "pattern", "instead", "words"),
    [
        ("events.tsv", r".*BAD_ACQ_SKIP.*\n", "", "injected losses"),
        ("events.tsv", r"\Z", "70\t1\tBAD_ACQ_SKIP\t17920\n", "injected losses"),
        ("eeg.vmrk", "BAD_ACQ_SKIP", "other", "injected losses"),
        ("events.tsv", r"task\t", "task\t1", "Early markers"),
    ],
)
def test_marks_that_were_tampered_with_are_found(
    session, tmp_path, suffix, pattern, instead, words
):
    header = copied(session, tmp_path)
    (path,) = tmp_path.glob(f"*_{suffix}")
    path.write_text(re.sub(pattern, instead, path.read_text("utf-8"), count=1), "utf-8")
    assert words in missed(check_eeg(header, SCRIPT, session.view.status.lost_samples))


def copied(session, folder):
    (header,) = session.recorders.headers
    return shutil.copytree(header.parent, folder, dirs_exist_ok=True) / header.name


@pytest.mark.parametrize(("n_trials", "period_s"), [(10, 8), (9, 8), (10, 8.002)])
def test_cues_that_are_missing_or_drift_are_found(tmp_path, n_trials, period_s):
    rows = "".join(f"word\t{4 + n * period_s}\n" for n in range(n_trials))
    (tmp_path / "a_events.tsv").write_text(f"trial_type\tplanned_onset\n{rows}")
    assert check_cues(tmp_path / "a_eeg.vhdr", SCRIPT, 0).passed == (n_trials * period_s == 80)


@pytest.mark.parametrize(
    ("left_out", "whole"), [([], True), ([50_000], False), (range(95_000, 96_000), False)]
)
def test_audio_with_a_frame_missing_or_cut_short_is_found(tmp_path, left_out, whole):
    heard = np.delete(np.roll(audio.hiss(), 4321)[:96_000], list(left_out))
    soundfile.write(path := tmp_path / "a_audio.wav", heard, audio.CARD_SFREQ)
    assert audio.check_audio(path, audio.hiss(), 2).passed == whole


@pytest.mark.parametrize(
    ("memory_mb", "cpu_s", "words"),
    [
        (lambda s: 200 + min(s, 100) + 9 * math.sin(s), lambda s: s / 9, ""),
        (lambda s: 300 + s / 60, lambda s: s / 9, "Memory stays flat"),
        (lambda s: 300 + 301 * (s == 900), lambda s: s / 9, "Memory is under 600 MB"),
        (lambda s: 300, lambda s: s**1.5, "It does not slow down"),
    ],
)
def test_memory_that_grows_or_peaks_and_work_that_slows_are_found(memory_mb, cpu_s, words):
    readings = [Reading(s, memory_mb(s), cpu_s(s)) for s in range(1800)]
    assert missed(check_usage(readings, 1800)) == words


def test_every_test_that_the_page_on_endurance_names_exists():
    page = (ROOT / "docs" / "endurance.md").read_text("utf-8")
    named = re.findall(r"`([\w/]+\.py)::(\w+)`", page)
    assert len(named) == page.count("::") >= 16
    for path, name in named:
        assert f"\ndef {name}(" in (ROOT / "tests" / path).read_text("utf-8"), f"{path}::{name}"


def test_a_gap_that_the_clock_measured_may_be_as_far_off_as_is_stated(session, tmp_path):
    header = copied(session, tmp_path)
    path = header.with_suffix(".eeg")
    frames = np.fromfile(path, "<u4").reshape(-1, 32)
    after = next(gap.stop for gap in open_recording(header).gaps if gap.error_s)
    np.vstack([frames[:after], frames[after + 5 :], frames[-5:]]).tofile(path)
    n_lost = session.view.status.lost_samples
    assert "missing unmarked" in missed(check_eeg(header, SCRIPT, n_lost))

    table = header.with_name(header.name.replace("eeg.vhdr", "events.tsv"))
    table.write_text(re.sub(r"(BAD_ACQ_SKIP.*\t)0\.\d+", r"\g<1>0.020", table.read_text()))
    assert "missing unmarked" not in missed(check_eeg(header, SCRIPT, n_lost))
