"""The speaker behind each of Windows' host APIs, on a card whose clock the test holds."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

from phasewell.experiment.sound import speaker as module
from phasewell.experiment.sound.sound_files import load_sound
from tests.portaudio import APIS, LATENCY_S, MME, SFREQ, WASAPI, PortAudio

CLICK = Path(str(files("phasewell_stimuli")), "sounds", "click.wav")
SOUNDING_S = np.flatnonzero(load_sound(CLICK, SFREQ)) / SFREQ


@pytest.fixture
def system(monkeypatch):
    monkeypatch.setattr(module, "time", made := PortAudio(monkeypatch))
    return made


def running(system, api):
    speaker = module.Speaker(f"MobilePre {api}", LATENCY_S, [CLICK])
    system.run(3, speaker.poll)
    return speaker


def assert_played_at(system, onsets_s):
    expected_s = np.add.outer(onsets_s, SOUNDING_S).ravel()
    np.testing.assert_allclose(system.played_s, expected_s, atol=0.5 / SFREQ, rtol=0)


@pytest.mark.parametrize("api", APIS)
def test_sounds_start_at_their_exact_frames_within_blocks_of_one_stream(system, api):
    speaker, due_s, heard_s = running(system, api), [], []
    (stream,) = system.streams
    for frames in (1, 77, 300):
        due_s.append(system.now() + 0.3 + frames / SFREQ)
        speaker.play(CLICK, due_s[-1], 1.0, heard_s.append)
        system.run(1, speaker.poll)
    assert_played_at(system, due_s)
    assert heard_s == pytest.approx(due_s, abs=0.5 / SFREQ)
    assert (system.streams, speaker.underflows) == ([stream], 0)
    assert speaker.stamped == (api in (MME, WASAPI))


@pytest.mark.parametrize("api", APIS)
@pytest.mark.parametrize("lost_s", [0.01, 0.15])
def test_after_a_dropout_with_or_without_a_flag_onsets_are_logged_as_played(system, api, lost_s):
    speaker, heard_s = running(system, api), []
    speaker.play(CLICK, delayed_s := system.now() + 0.2, 1.0, heard_s.append)
    dry_s = system.now()
    system.drop_out(lost_s)
    system.run(1, speaker.poll)
    speaker.play(CLICK, later_s := system.now() + 0.2, 1.0, heard_s.append)
    system.run(1, speaker.poll)
    assert heard_s == pytest.approx([delayed_s + lost_s, later_s], abs=0.5 / SFREQ)
    assert_played_at(system, heard_s)
    assert speaker.underflows == 1
    ((start_s, stop_s),) = speaker.dropouts
    assert dry_s - 0.05 <= start_s <= dry_s + LATENCY_S
    assert dry_s + lost_s <= stop_s <= dry_s + lost_s + LATENCY_S + 0.05


def test_callbacks_that_are_only_late_are_no_dropout(system):
    speaker, heard_s = running(system, WASAPI), []
    speaker.play(CLICK, system.now() + 1, 1.0, heard_s.append)
    system.run(2, speaker.poll, late_s=lambda n: 0.009 * (n % 20 < 8))
    assert_played_at(system, heard_s)
    assert (len(heard_s), speaker.underflows) == (1, 0)
