import math
import wave

import numpy as np
import pytest
import soundfile

from phasewell.engine.devices.silence import SilenceWatch
from phasewell.engine.devices.sources import open_source
from phasewell.engine.session.microphone import Listener
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.recording.bids import audio
from phasewell.recording.bids.layout import Destination, RunFiles
from phasewell.recording.player import Player
from phasewell.stream import Gap
from tests.engine.test_recorder import until
from tests.signals import in_memory

COUNTS = 1 + np.arange(32_000, dtype=np.int16)
SOUND = (COUNTS / 32768).astype(np.float32)


def listened(microphone, root):
    """A run from 1 s to 3 s of the session."""
    source = open_source("synthetic", {"channels": ["Cz"]})
    session = Session(source, Plan(speed=math.inf, duration_s=4))
    listener = Listener(microphone, session.clock)
    listener.record(recorder := session.recorders.begin(Destination(root, "01", "test"), first=256))
    session.start()
    assert session.wait(60)
    recorder.stop = 3 * 256
    listener.start()
    until(lambda: not listener.busy)
    session.close()
    return listener, recorder.files


def test_lost_audio_is_silence_in_its_place_and_is_listed(tmp_path):
    gaps = [Gap(7000, 8100), Gap(12_000, 12_500)]
    listener, files = listened(Player(in_memory(SOUND[None], 8000.0, gaps=gaps)), tmp_path)
    listener.close()
    expected = COUNTS[8000:24_000].copy()
    expected[:100] = expected[4000:4500] = 0
    stored, _ = soundfile.read(files.source(audio.AUDIO), dtype="int16")
    np.testing.assert_array_equal(stored, expected)
    assert np.loadtxt(files.source(audio.GAPS), skiprows=1).tolist() == [[0, 100], [4000, 500]]


def test_a_microphone_whose_audio_cannot_be_written_is_closed_and_alarmed(tmp_path, monkeypatch):
    microphone, closed = Player(in_memory(SOUND[None], 8000.0)), []
    monkeypatch.setattr(microphone, "close", lambda: closed.append(True))
    monkeypatch.setattr(audio.AudioWriter, "append", lambda *arguments: 1 / 0)
    listener, _ = listened(microphone, tmp_path)
    assert "no longer recorded" in listener.alarm
    assert closed


@pytest.mark.parametrize("stuck_at", [0.0, -1 / 32768])
def test_audio_that_stays_at_one_value_raises_an_alarm_until_it_moves(stuck_at):
    watch = SilenceWatch(1000)
    is_alarmed = []
    for _ in range(40):
        watch.hear(np.full(100, stuck_at, np.float32))
        is_alarmed.append(watch.alarm is not None)
    assert is_alarmed == [False] * 30 + [True] * 10
    assert "exact silence" in watch.alarm
    watch.hear(np.array([stuck_at, 1 / 32768, stuck_at], np.float32))
    assert watch.alarm is None


@pytest.mark.parametrize(("most_bytes", "kind"), [(64_000, "WAV"), (63_999, "RF64")])
def test_audio_beyond_what_a_wav_can_state_goes_on_as_rf64(tmp_path, monkeypatch, most_bytes, kind):
    monkeypatch.setattr(audio, "_MOST_RIFF_BYTES", most_bytes)
    files = RunFiles(Destination(tmp_path, "01", "test"), 1)
    writer, path = audio.AudioWriter(files, 8000), files.source(audio.AUDIO)
    writer.append(SOUND[:100])
    with wave.open(str(path)) as plain:
        assert plain.readframes(999) == COUNTS[:100].tobytes()
    writer.append(SOUND[100:])
    writer.close()
    assert soundfile.info(path).format == kind
    np.testing.assert_array_equal(soundfile.read(path, dtype="int16")[0], COUNTS)
