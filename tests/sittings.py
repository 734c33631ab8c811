"""Small protocols, and sittings run in this process."""

import math
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from phasewell.dsp.chain import MapSettings
from phasewell.engine.devices.sources import find_rig, open_source
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.experiment.sitting.apparatus import Apparatus
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.experiment.sitting.state import Sitting, SittingState
from phasewell.jobs.live.sitting.past_runs import past_of_sitting
from phasewell.recording.bids.audio import CLOCK
from phasewell.recording.bids.layout import Destination, source_beside
from phasewell.recording.bids.writer import RunDetails

SMALL = """\
name = "small"

[equipment]
channels = ["Fp1", "Fp2", "Cz", "Pz"]

[lists]
words = [{ name = "sí", code = 1 }, { name = "no", code = 2 }]

[trials.word]
phases = [
  { name = "fixation", duration = 1, picture = "pictures/cross.svg" },
  {name="word", duration = 2, text = "{name}", event = "w/{name}", code = "{code}", main = true},
]

[[runs.main.blocks]]
trial = "word"
list = "words"
repeat = 2
"""
LENIENT = "\n[timing]\ntolerance = 3600\nleast_share = 0\n"
"""To be added to a protocol that a test runs in real time."""


def written(folder, text, encoding="utf-8"):
    path = folder / "protocol.toml"
    path.write_bytes(text.encode(encoding))
    return path


def events_of(header):
    path = str(header).replace("eeg.vhdr", "events.tsv")
    return pd.read_csv(path, sep="\t", keep_default_na=False, na_values="n/a")


@contextmanager
def scheduled(
    folder,
    text=SMALL,
    source="synthetic",
    speed=math.inf,
    display=None,
    outputs=(),
    restaged=lambda stage: stage,
    contrast=(),
):
    """A scheduler whose threads run, and which waits for `begin`.

    In real time, a protocol that does not set its own tolerance gets one that no load can miss.
    """
    if speed == 1 and "[timing]" not in text:
        text += LENIENT
    protocol = Protocol(written(folder, text), Choices(seed=1))
    apparatus = Apparatus(protocol, find_rig("synthetic").tables)
    source = (
        open_source(source, apparatus.simulator_settings()) if isinstance(source, str) else source
    )
    sitting = Sitting(
        Destination(folder / "study", "01", "small"), SittingState(protocol.choices, protocol.slots)
    )
    plan = Plan(maps=MapSettings(10, 20, 2), speed=speed, outputs=outputs)
    session = Session(source, replace(plan, contrast=contrast, past=past_of_sitting(sitting)))
    with ExitStack() as opened:
        stage, listener = apparatus.open(session, source, display, opened)
        scheduler = Scheduler(protocol, sitting, restaged(stage), RunDetails(), 0, listener)
        session.prepare()
        session.start()
        if listener:
            listener.start()
        scheduler.start()
        try:
            yield scheduler
        finally:
            scheduler.stop()
            session.close()


def audio_frames(header, eeg_samples, frames_per_sample):
    """Where moments of a run lie in its audio, by the table of moments that they share."""
    frames, samples = np.loadtxt(source_beside(header, CLOCK), skiprows=1, ndmin=2).T
    departure = np.interp(eeg_samples, samples, frames - samples * frames_per_sample)
    return eeg_samples * frames_per_sample + departure
