"""Files of format 1 open whole. Those of models, protocols and rigs are tested with their code."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from phasewell import open_recording
from phasewell.gui.memory import Memory
from phasewell.recording.bids.audio import AUDIO
from phasewell.recording.bids.layout import derived_beside, source_beside
from phasewell.stream import Gap
from tests.commands import phasewell
from tests.sittings import audio_frames

FIXTURES = Path(__file__).parent / "fixtures"
RUNS = FIXTURES / "switch-and-voice-v1" / "sub-01" / "eeg"


def test_a_switch_run_replays_with_its_own_model_gap_and_sensitivity():
    header = RUNS / "sub-01_task-switch_run-01_eeg.vhdr"
    model = derived_beside(header, "switch.model")
    report = phasewell("replay", header, "--model", model, "--speed", "max", "--json").json
    assert report["activations"] == [1983 / 256]  # Only at the sensitivity that was set live.
    assert (report["n_samples"], open_recording(header).gaps) == (3328, (Gap(256, 320),))


def test_a_spoken_run_has_its_audio_and_its_tie_to_the_eeg():
    header = RUNS / "sub-01_task-say_run-01_eeg.vhdr"
    audio, sfreq = soundfile.read(source_beside(header, AUDIO))
    assert (len(audio), sfreq) == (8000, 8000)
    assert audio_frames(header, np.array([128.0]), 8000 / 256) == pytest.approx([4000], abs=0.1)


def test_the_start_window_recalls_its_files_and_answers():
    memory = Memory(FIXTURES / "start-window-v1.json")
    assert memory.recent("recordings") == ("D:/EEG/niño 1.edf",)
    assert memory.answer("protocol") == ("music-imagery",)
