"""Opening a MATLAB file as a recording. The imagined-speech database has its trials end to end."""

from pathlib import Path

from phasewell.arrays import Floats
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording import speech_database as database
from phasewell.recording.base import SIMULATED_NOTE, Recording
from phasewell.recording.readers import limits
from phasewell.recording.readers.disk import opened
from phasewell.recording.readers.matlab.matrix import open_matrix
from phasewell.recording.readers.matlab.variables import (
    Variable,
    as_signal,
    list_variables,
    matrix_rows,
)
from phasewell.recording.readers.spool import Spool
from phasewell.stream import Channel, Event, StreamInfo

_HEADER_TEXT_BYTES = 116
"""A MATLAB file begins with this much free text."""
_N_TRIAL_CODES = 3
"""A trial's row ends in codes for the mode, the word and artefacts."""


def open_matlab(path: Path, sfreq: float | None = None) -> Recording:
    """Open a file of the imagined-speech database, or else one with a matrix of signal."""
    limits.check_given_sfreq(sfreq)
    variables = list_variables(path)
    for variable in variables:
        if _is_database_eeg(variable):
            return _open_trials(path, variable, sfreq or database.SFREQ)
        if _is_database_audio(path, variable):
            raise UserError(
                Message(
                    "{path} holds {variable}: the sound of the spoken trials, and no EEG. Open "
                    "the file beside it that ends in _EEG.mat.",
                    path=path,
                    variable=variable,
                )
            )
    return open_matrix(path, variables, sfreq)


def _is_database_eeg(variable: Variable) -> bool:
    has_trial_rows = variable.shape[1:] == (database.ROW_VALUES,)
    return variable.name == database.VARIABLE and has_trial_rows and variable.is_numeric


def _is_database_audio(path: Path, variable: Variable) -> bool:
    is_named_audio = variable.name.casefold() == "audio" or path.stem.casefold().endswith("_audio")
    return is_named_audio and variable.shape[1:] == (database.AUDIO_ROW_VALUES,)


def _open_trials(path: Path, variable: Variable, sfreq: float) -> Recording:
    n_channels = len(database.CHANNELS)
    spool = Spool(path, n_channels)
    events: list[Event] = []
    for rows in matrix_rows(path, variable):
        for row in rows:
            trial = spool.n_samples // database.TRIAL_SAMPLES
            events += _trial_events(path, trial, codes=row[-_N_TRIAL_CODES:])
            samples = as_signal(row[:-_N_TRIAL_CODES])
            spool.append(samples.reshape(n_channels, database.TRIAL_SAMPLES))
    if not events:
        raise UserError(
            Message("{path} holds no trials. Copy it again from where it was saved.", path=path)
        )
    with opened(path) as file:
        is_simulated = SIMULATED_NOTE.encode() in file.read(_HEADER_TEXT_BYTES)
    info = StreamInfo(
        path.name,
        sfreq,
        tuple(Channel(name) for name in database.CHANNELS),
        simulated=is_simulated,
        lowpass_hz=40.0,
        mains_hz=50.0,
        reference="left mastoid",
    )
    joins = tuple(range(database.TRIAL_SAMPLES, spool.n_samples, database.TRIAL_SAMPLES))
    return Recording(path, info, spool.n_samples, tuple(sorted(events)), spool.read, joins=joins)


def _trial_events(path: Path, trial: int, codes: Floats) -> list[Event]:
    """Return a trial's event, such as `imagined/a`, and a second one if it has an eye artefact."""
    mode, word, artefact = codes.tolist()
    is_word = word >= 1 and word.is_integer()
    is_artefact_code = artefact in (database.NO_ARTEFACT, database.EYE_ARTEFACT)
    if mode not in database.MODES or not is_word or not is_artefact_code:
        raise UserError(
            Message(
                "{path}, row {row} of {variable}: it ends in {mode:g}, {word:g}, {artefact:g}, "
                "where a mode (1 or 2), a word's code and an artefact code (1 or 2) belong. "
                "Correct the row, or copy the file again.",
                path=path,
                row=trial + 1,
                variable=database.VARIABLE,
                mode=mode,
                word=word,
                artefact=artefact,
            )
        )
    labels = [f"{database.MODES[mode]}/{database.WORDS.get(word, int(word))}"]
    if artefact == database.EYE_ARTEFACT:
        labels.append(database.EYE_ARTEFACT_LABEL)
    start = trial * database.TRIAL_SAMPLES
    return [Event(start, database.TRIAL_SAMPLES, label) for label in labels]
