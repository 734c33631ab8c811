"""The `.mat` layout of `recording/speech_database.py`: which trials get a row, and its values."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from phasewell.analysis.speech_export.counts import (
    EYES,
    SUGGESTED_EYES,
    Counts,
    counts_lines,
    equipment_lines,
)
from phasewell.analysis.speech_export.matrix import Matrix
from phasewell.analysis.speech_export.runs import SPOKEN, SpeechRun, SpeechTrial
from phasewell.analysis.speech_export.signals import TRIAL_S, trial_audio, trial_eeg
from phasewell.errors import UserError, listing
from phasewell.progress import Progress
from phasewell.recording import speech_database as layout
from phasewell.recording.base import SIMULATED_NOTE
from phasewell.recording.export.output import Draft, NewFile
from phasewell.recording.marks import stretches, touches
from phasewell.setting_names import named

_ENDINGS = ("EEG.mat", "Audio.mat", "Equipment.txt", "Counts.txt")
_LATE_SCREEN_S = 0.1  # A task ends when the screen changes, which may be a few frames off.


def database_paths(folder: Path) -> list[Path]:
    return [folder / f"{folder.name}_{ending}" for ending in _ENDINGS]


def database_bytes(runs: Sequence[SpeechRun]) -> int:
    """At most."""
    modes = [trial.mode for run in runs for trial in run.trials if not trial.practice]
    return 8 * (len(modes) * layout.ROW_VALUES + modes.count(SPOKEN) * layout.AUDIO_ROW_VALUES)


def check_channels(runs: Sequence[SpeechRun]) -> None:
    for run in runs:
        info = run.recording.info
        lacking = [name for name in layout.CHANNELS if info.find(name) is None]
        if lacking and not run.practice:
            raise UserError(
                f"{run.name} lacks {listing(lacking)}, and the .mat layout holds exactly "
                f"{listing(layout.CHANNELS)}. Use {named('to', 'dat')}, which keeps any channels.",
                setting="to",
            )


def draft_database(
    runs: Sequence[SpeechRun], folder: Path, scratch: Callable[[], IO[bytes]], progress: Progress
) -> tuple[Draft, Counts]:
    """`scratch` opens a temporary file, which must stay open until the draft is published."""
    eeg = Matrix(layout.VARIABLE, layout.ROW_VALUES, scratch())
    audio = Matrix("Audio", layout.AUDIO_ROW_VALUES, scratch())
    counts, trials = Counts(), [(run, trial) for run in runs for trial in run.trials]
    for done, (run, trial) in enumerate(trials):
        progress("Filtering the trials", done / len(trials))
        if reason := _add(run, trial, eeg, audio):
            counts.left_out[reason] += 1
        else:
            counts.kept.append(trial)
    counts.with_audio = audio.n_rows
    if not counts.kept:
        raise UserError(
            f"No trial can go into the .mat layout: {counts.left_out_text}. "
            f"Use {named('to', 'dat')}, which keeps whole runs.",
            setting="to",
        )
    used = [run for run in runs if not run.practice]
    note = SIMULATED_NOTE if any(run.recording.info.simulated for run in used) else ""
    eeg_path, audio_path, equipment_path, counts_path = database_paths(folder)
    files = (
        eeg.file(eeg_path, note),
        *([audio.file(audio_path, note)] if audio.n_rows else []),
        _text_file(equipment_path, note, equipment_lines(used)),
        _text_file(counts_path, note, counts_lines(counts)),
    )
    return Draft(files, _warnings(used, counts)), counts


def _add(run: SpeechRun, trial: SpeechTrial, eeg: Matrix, audio: Matrix) -> str | None:
    """Returns the reason if the trial is left out."""
    recording, task, sfreq = run.recording, trial.task, run.recording.info.sfreq
    if trial.practice:
        return "practice"
    if trial.status == "discarded":
        return "discarded"
    ended_early = task.n_samples / sfreq < TRIAL_S - _LATE_SCREEN_S
    if ended_early or task.sample + round(TRIAL_S * sfreq) > recording.n_samples:
        return "cut_short"
    if touches(stretches(recording), task.sample, task.stop):
        return "bad_stretch"
    if (channels := trial_eeg(recording, task)) is None:
        return "gap"
    artefact = layout.EYE_ARTEFACT if trial.status in (EYES, SUGGESTED_EYES) else layout.NO_ARTEFACT
    eeg.append(np.append(channels, (trial.mode, trial.code, artefact)))
    if trial.mode == SPOKEN and run.audio and trial.audio_frame is not None:
        sound = trial_audio(run.audio, trial.audio_frame)
        if sound is not None:
            audio.append(np.append(sound, (trial.code, eeg.n_rows)))
    return None


def _text_file(path: Path, note: str, lines: Iterable[str]) -> NewFile:
    content = "".join(f"{line}\r\n" for line in (*([note] if note else []), *lines)).encode()
    return NewFile(path, len(content), [content])


def _warnings(runs: Sequence[SpeechRun], counts: Counts) -> tuple[str, ...]:
    warnings = []
    if rates := sorted({run.recording.info.sfreq for run in runs} - {layout.SFREQ}):
        named = listing((f"{rate:.10g}" for rate in rates), 5)
        warnings.append(f"For the .mat file, EEG at {named} Hz is resampled to 1024 Hz.")
    if any(
        trial.task.n_samples / run.recording.info.sfreq > TRIAL_S + _LATE_SCREEN_S
        for run in runs
        for trial in run.trials
    ):
        warnings.append("Some tasks last over 4 s. The .mat files hold the first 4 s of each.")
    if bad := {name for run in runs for name in run.bad_channels}:
        warnings.append(
            f"The .mat layout has every channel, though some runs mark as bad: "
            f"{listing(sorted(bad))}. Equipment.txt says which."
        )
    if silent := counts.of_mode(SPOKEN) - counts.with_audio:
        warnings.append(
            f"Spoken trials whose audio under sourcedata is missing, unreadable or too short "
            f"({silent}) have a row of EEG and none of audio."
        )
    return tuple(warnings)
