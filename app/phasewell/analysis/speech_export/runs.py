"""Finding a subject's imagined-speech runs in a data set, and the trials of each."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.progress import Progress
from phasewell.recording.base import PRACTICE, Recording, marked_bad
from phasewell.recording.bids.audio import AUDIO
from phasewell.recording.bids.finding import nearest_sidecar
from phasewell.recording.bids.layout import source_beside
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.bids.renaming import label_of
from phasewell.recording.opening import open_recording
from phasewell.recording.readers.disk import number, read_text
from phasewell.recording.sameness.counting import count_once
from phasewell.recording.scales import scale_warnings
from phasewell.recording.speech_database import MODES
from phasewell.recording.statuses import status_of
from phasewell.setting_names import named
from phasewell.stream import Event

_MODE_CODES = {name: code for code, name in MODES.items()}
IMAGINED = _MODE_CODES["imagined"]
SPOKEN = _MODE_CODES["spoken"]

EYES = "eyes"
"""The status of a trial in which the operator saw an eye artefact."""
SUGGESTED_EYES = "suggested-eyes"
"""The status of a trial in which the program saw a blink, and the operator made no mark."""

_HEADER_NAME = re.compile(
    r"sub-[^_]+(?:_ses-[^_]+)?_task-(?P<task>[^_]+)_run-(?P<run>\d+)_eeg\.vhdr"
)
# The way down to the runs, from each folder of a BIDS data set that a user may give.
_WAYS_TO_RUNS = ("", "eeg/", "ses-*/eeg/", "sub-*/eeg/", "sub-*/ses-*/eeg/")
_TASK_LABEL = re.compile(rf"\b({'|'.join(MODES.values())})/")  # As in `imagined/arriba`.


@dataclass(frozen=True)
class SpeechTrial:
    """One word that was imagined or spoken."""

    task: Event
    """The event that lasts while the subject does so."""
    mode: int
    """`IMAGINED` or `SPOKEN`, which are the database's numbers."""
    word: str
    code: int
    """The database's number for the word."""
    status: str
    practice: bool
    audio_frame: int | None
    """Where the task begins in the run's audio file."""

    @property
    def has_eye_artefact(self) -> bool:
        return self.status in (EYES, SUGGESTED_EYES)


@dataclass(frozen=True)
class SpeechRun:
    """One recording of the imagined-speech protocol."""

    recording: Recording
    trials: tuple[SpeechTrial, ...]
    cues: tuple[tuple[Event, int], ...]
    """Each showing of a word, with its code."""
    audio: Path | None
    source: str
    """The name of the source that it was recorded from, or `n/a`."""
    options: Mapping[str, float]
    """Those of the protocol's options that are numbers."""

    @property
    def name(self) -> str:
        return self.recording.path.stem.removesuffix("_eeg")

    @property
    def bad_channels(self) -> list[str]:
        return marked_bad(self.recording)

    @property
    def practice(self) -> bool:
        """Whether the run has nothing but practice."""
        return all(trial.practice for trial in self.trials)


@dataclass(frozen=True, order=True)
class _RunFile:
    """A run's BrainVision header, with what its name says. `session` is empty if there is none."""

    subject: str
    session: str
    task: str
    run: int
    header: Path


def find_runs(
    study: Path, subject: str | None, session: str | None, progress: Progress
) -> tuple[str, list[SpeechRun], list[Message]]:
    """Open a subject's runs, in order. Returns the subject's code, the runs, and any warnings.

    Runs with no trial are left out, and so are copies of other runs.
    With no `subject`, there must be only one. With no `session`, every session is taken.
    """
    files = _speech_files(study)
    subject = _choose_subject(subject, files, study)
    files = [file for file in files if file.subject == subject]
    if session is not None:
        session = _choose_session(session, files, study)
        files = [file for file in files if file.session == session]
    recordings = []
    for n_done, file in enumerate(files):
        progress(Message("Opening the runs"), n_done / len(files))
        recordings.append(open_recording(file.header))
    comparing = partial(progress, Message("Comparing the recordings"))
    counted = count_once([recordings], progress=comparing)
    warnings = counted.warnings + scale_warnings(counted.sides)
    runs = []
    for run in map(_speech_run, counted.sides[0]):
        if run.trials:
            runs.append(run)
        else:
            warnings.append(Message("{run} has no trial, and is left out.", run=run.name))
    if not runs:
        raise _no_runs(study)
    return subject, runs, warnings


def _speech_files(study: Path) -> list[_RunFile]:
    """Find every imagined-speech run in a data set, or in a folder inside one, in order."""
    if not study.is_dir():
        raise UserError(
            Message(
                "There is no folder {folder}. Give a data set, or a folder inside one.",
                folder=study,
            )
        )
    files = []
    for way in _WAYS_TO_RUNS:
        for header in study.glob(f"{way}sub-*_eeg.vhdr"):
            name = _HEADER_NAME.fullmatch(header.name)
            if name and _has_speech_events(header):
                subject = label_of(header, "sub")
                session = label_of(header, "ses")
                files.append(_RunFile(subject, session, name["task"], int(name["run"]), header))
    if not files:
        raise _no_runs(study)
    return sorted(files)


def _has_speech_events(header: Path) -> bool:
    """Tell a run of imagined speech by its events.

    A lab may rename its copy of the protocol, so the task's name tells nothing.
    """
    events = nearest_sidecar(header, "events.tsv")
    text = read_text(events) if events else ""
    return "cue/" in text and _TASK_LABEL.search(text) is not None


def _no_runs(study: Path) -> UserError:
    return UserError(
        Message(
            "{folder} holds no imagined-speech run with a trial in it. Give the folder that the "
            "experiment was recorded into. Other recordings can be converted, one at a time.",
            folder=study,
        )
    )


def _choose_subject(typed: str | None, files: Sequence[_RunFile], study: Path) -> str:
    subjects = sorted({file.subject for file in files})
    if typed is None:
        if len(subjects) > 1:
            raise UserError(
                Message(
                    "{folder} holds {count} subjects. Choose one with {setting}: {subjects}.",
                    folder=study,
                    count=len(subjects),
                    setting=named("subject"),
                    subjects=listing(subjects),
                ),
                setting="subject",
            )
        return subjects[0]
    subject = _matching_label(typed, subjects)
    if subject is None:
        raise UserError(
            Message(
                "{folder} has no imagined-speech run of the subject {subject}. "
                "For {setting} it has: {subjects}.",
                folder=study,
                subject=typed,
                setting=named("subject"),
                subjects=listing(subjects),
            ),
            setting="subject",
        )
    return subject


def _choose_session(typed: str, files: Sequence[_RunFile], study: Path) -> str:
    sessions = sorted({file.session for file in files if file.session})
    session = _matching_label(typed, sessions)
    if session is None:
        raise UserError(
            Message(
                "{folder} has no imagined-speech run of the session {session}. "
                "For {setting} it has: {sessions}.",
                folder=study,
                session=typed,
                setting=named("session"),
                sessions=listing(sessions),
            ),
            setting="session",
        )
    return session


def _matching_label(typed: str, labels: Sequence[str]) -> str | None:
    """Find the BIDS label that a user means, with or without its prefix, and in any case."""
    wanted = re.sub(r"^(sub|ses)-", "", typed.strip())
    if wanted in labels:
        return wanted
    for label in labels:
        if label.casefold() == wanted.casefold():
            return label
    return None


def _speech_run(recording: Recording) -> SpeechRun:
    header = recording.path
    trials = tuple(_trials(recording))
    audio = source_beside(header, AUDIO)
    source, options = _source_and_options(header)
    return SpeechRun(recording, trials, tuple(_cues(recording)), audio, source, options)


def _cues(recording: Recording) -> Iterator[tuple[Event, int]]:
    for event in recording.events:
        if event.label.removeprefix(PRACTICE).startswith("cue/"):
            code = _whole_number(event, "code")
            if code:
                yield event, code


def _trials(recording: Recording) -> Iterator[SpeechTrial]:
    for event in recording.events:
        mode, _, word = event.label.removeprefix(PRACTICE).partition("/")
        if mode not in _MODE_CODES or not word:
            continue
        code = _whole_number(event, "code")
        if not code:
            raise UserError(
                Message(
                    "{file}: the trial {label} at {onset_s:.1f} s has no code. Give it a whole "
                    "number above 0 in the column code of the run's events.tsv.",
                    file=recording.path.name,
                    label=event.label,
                    onset_s=event.sample / recording.info.sfreq,
                )
            )
        yield SpeechTrial(
            task=event,
            mode=_MODE_CODES[mode],
            word=word,
            code=code,
            status=status_of(event),
            practice=event.label.startswith(PRACTICE),
            audio_frame=_whole_number(event, "audio_frame"),
        )


def _whole_number(event: Event, column: str) -> int | None:
    """Read an event's cell in a column of `events.tsv`, if it is a number that a state can hold."""
    value = number(dict(event.details).get(column, ""))
    if value is None or not value.is_integer() or not 0 <= value < 2**32:
        return None
    return int(value)


def _source_and_options(header: Path) -> tuple[str, dict[str, float]]:
    """Read the source's name and the protocol's numeric options from the run's settings.

    They only add to what the recording shows, so a run can do without them.
    """
    settings = run_settings(header)
    try:
        source = str(settings["source"])
        stored_options = settings["options"].items()
    except (KeyError, AttributeError):
        return "n/a", {}
    options = {}
    for name, stored in stored_options:
        value = number(str(stored))
        if value is not None:
            options[name] = value
    return source, options
