"""A run as the original ImaginedSpeech application would have stored it, with its WAV file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from phasewell.analysis.speech_export.parameters import original_parameters
from phasewell.analysis.speech_export.runs import SPOKEN, SpeechRun
from phasewell.messages import Message
from phasewell.progress import Progress
from phasewell.recording.base import Recording, States
from phasewell.recording.export.bci2000.states import StateSet
from phasewell.recording.export.bci2000.writer import code_table, draft_bci2000
from phasewell.recording.export.marked import with_marks
from phasewell.recording.export.output import Draft, NewFile
from phasewell.recording.marks import STRETCH_LABEL
from phasewell.recording.statuses import DISCARDED_LABEL, EYES_LABEL

_BYTES_AT_ONCE = 1 << 20
_REVIEW_CODES = {EYES_LABEL: 1, DISCARDED_LABEL: 2, STRETCH_LABEL: 3}
"""The value of the state `Review` under each mark. Where marks overlap, the later here wins."""

_Stretch = tuple[int, int, int]
"""A start, a stop, and the value that a state holds between them."""


def draft_run(run: SpeechRun, folder: Path, progress: Progress) -> Draft:
    """Prepare a run's `.dat` file, and a copy of its audio if it has any."""
    stem = f"{run.name}_practice" if run.practice else run.name
    path = folder / f"{stem}.dat"
    codes = code_table((cue.label, code) for cue, code in run.cues)
    parameters = [*original_parameters(run), codes]
    marked, _ = with_marks(run.recording, None, run.recording.span())
    # The draft's own warnings are about the usual StimulusCode, which is replaced here.
    files = draft_bci2000(marked, path, progress, [_states(run, marked)], parameters).files
    if run.audio:
        wav = NewFile(path.with_suffix(".wav"), run.audio.stat().st_size, _pieces_of(run.audio))
        files = (*files, wav)
    return Draft(files, _warnings(run))


def _warnings(run: SpeechRun) -> tuple[Message, ...]:
    modes = {trial.mode for trial in run.trials}
    warnings = []
    if SPOKEN in modes and not run.audio:
        warnings.append(
            Message(
                "{run} has no audio under sourcedata, so its .dat file has no WAV.", run=run.name
            )
        )
    if len(modes) > 1:
        warnings.append(
            Message(
                "{run} has both modes. PronounceSwitch is that of its first trial.", run=run.name
            )
        )
    return tuple(warnings)


def _states(run: SpeechRun, marked: Recording) -> StateSet:
    """Make the original application's states, and `Review` for the operator's marks.

    The original had no marks, so `Review` is there only in a run that has some.
    """
    stretches: dict[str, list[_Stretch]] = {
        "StimulusCode": [(cue.sample, cue.stop, code) for cue, code in run.cues],
        "StimulusBegin": [(cue.sample, cue.sample + 1, 1) for cue, _ in run.cues],
        "InitImagine": [(trial.task.sample, trial.task.stop, 1) for trial in run.trials],
        "MicSampleImagine": [
            (trial.task.sample, trial.task.stop, trial.audio_frame or 0) for trial in run.trials
        ],
    }
    code_bits = max([16, *(code.bit_length() for _, code in run.cues)])
    bits = {"StimulusCode": code_bits, "StimulusBegin": 1, "InitImagine": 1, "MicSampleImagine": 32}
    marks = _review_stretches(marked)
    if marks:
        stretches["Review"] = marks
        bits["Review"] = 2

    def read(start: int, stop: int) -> States:
        states = {name: np.zeros(stop - start, dtype=np.int64) for name in stretches}
        for name, values in states.items():
            for stretch_start, stretch_stop, value in stretches[name]:
                values[max(stretch_start - start, 0) : max(stretch_stop - start, 0)] = value
        return states

    return StateSet(bits, read)


def _review_stretches(marked: Recording) -> list[_Stretch]:
    stretches = []
    for label, code in _REVIEW_CODES.items():
        for event in marked.events:
            if event.label == label:
                stretches.append((event.sample, event.stop, code))
    return stretches


def _pieces_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(_BYTES_AT_ONCE):
            yield piece
