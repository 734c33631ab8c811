"""Opening a recording, for every command: finding its main file and choosing its reader."""

import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from phasewell.encodings import detect_encoding
from phasewell.errors import UserError, suggestion, system_reason
from phasewell.messages import Message
from phasewell.recording.base import Recording, warned
from phasewell.recording.bids.finding import recording_described_by, recording_in
from phasewell.recording.bids.layout import is_our_run
from phasewell.recording.bids.own_joins import without_joins_if_ours
from phasewell.recording.bids.reading import with_sidecars
from phasewell.recording.bids.renaming import rename_warnings
from phasewell.recording.judged_channels import with_judged_channels
from phasewell.recording.marks import for_analysis, with_statuses
from phasewell.recording.readers import fif_tags, parts
from phasewell.recording.readers.amplitudes import amplitude_warnings
from phasewell.recording.readers.bci2000 import header as bci2000_header
from phasewell.recording.readers.bci2000.reader import open_bci2000
from phasewell.recording.readers.brainvision import reader as brainvision
from phasewell.recording.readers.disk import beside, opened
from phasewell.recording.readers.edf import header as edf_header
from phasewell.recording.readers.edf.reader import open_edf
from phasewell.recording.readers.joins import marked_joins, with_joins
from phasewell.recording.readers.limits import check_given_sfreq, damaged, ignored_sfreq
from phasewell.recording.readers.matlab.reader import open_matlab
from phasewell.recording.readers.status import with_counter_skips
from phasewell.recording.readers.through_mne.fif import recording_of_events
from phasewell.recording.readers.through_mne.reader import open_fif, open_through_mne
from phasewell.recording.readers.timeline import settled
from phasewell.recording.readers.triggers import with_named_events, with_unread_events_told
from phasewell.recording.readers.xdf import chunks as xdf_chunks
from phasewell.recording.readers.xdf.reader import open_xdf

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_FOLDER_SUFFIXES = (".ds", ".mff", ".mefd")
"""Formats in which a recording is a folder."""
_MNE_SUFFIXES = (
    ".ahdr", ".cdt", ".cef", ".ceo", ".cnt", ".dap", ".dpa", ".dpo", ".gdf", ".hdr", ".lay",
    ".nedf", ".rs3", ".set",
)  # fmt: skip
"""Files that go to MNE before they can be taken for a table of text.

They are headers in text whose samples MNE finds in other files, and formats that begin like text.
"""
_HEADER_SUFFIXES = {
    ".eeg": ".vhdr",
    ".vmrk": ".vhdr",
    ".seg": ".vhdr",
    ".dat": ".vhdr",
    ".fdt": ".set",
}
"""For the suffix of a file that may be one part of a recording, the suffix of its header."""
_ONLY_EVER_PARTS = (".vmrk", ".fdt")
"""The parts that are never a recording in themselves."""
_OPENING_BYTES = 4096
"""How much of a file is read to tell its format."""
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
"""What text does not hold. Tabs, line ends and the end-of-file mark of DOS are let through."""


class WithOptions:
    """A file or a recording, together with how it is to be read.

    As text it is the path alone. It is no dataclass, since a request would send that as a table.
    """

    def __init__(
        self,
        source: Path | Recording,
        events_from: Sequence[str],
        keep_eyes: bool,
        reject_annotated: bool = False,
    ) -> None:
        self.source = source
        self.events_from = tuple(events_from)
        self.keep_eyes = keep_eyes
        self.reject_annotated = reject_annotated

    def __str__(self) -> str:
        return str(self.source)


Input = Path | Recording | WithOptions
"""A file to open, or a recording that is open already, as one from an MNE Raw is."""


def with_options(
    given: Input,
    events_from: Sequence[str],
    keep_eyes: bool = False,
    reject_annotated: bool = False,
) -> Input:
    """Attach options for reading to an input. With none to attach, it is returned as it is."""
    if events_from or keep_eyes or reject_annotated:
        return WithOptions(_without_options(given), events_from, keep_eyes, reject_annotated)
    return given


def sibling(given: Input, path: Path) -> Input:
    """Return another file as an input that is read with the same options as `given`."""
    if isinstance(given, WithOptions):
        return WithOptions(path, given.events_from, given.keep_eyes, given.reject_annotated)
    return path


def path_of(given: Input) -> Path:
    source = _without_options(given)
    return source.path if isinstance(source, Recording) else source


def main_file_of(given: Input) -> Path:
    """Return the one path that stands for a recording, whichever of its files was given.

    If the files are not in order it is the given path, and opening that says what is wrong.
    """
    source = _without_options(given)
    if isinstance(source, Recording):
        return source.path
    try:
        return _main_file(source)
    except (UserError, OSError):
        return source


def open_input(given: Input, sfreq: float | None = None) -> Recording:
    """Open an input unless it is open already, with the events that its options ask for."""
    events_from = given.events_from if isinstance(given, WithOptions) else ()
    source = _without_options(given)
    if not isinstance(source, Recording):
        return open_recording(source, sfreq, events_from=events_from)
    if events_from:
        return with_statuses(settled(with_named_events(source, events_from)))
    return source


def open_analysed(given: Input, sfreq: float | None = None) -> Recording:
    """Open an input for an analysis, which leaves out what was marked as bad."""
    recording = with_judged_channels(open_input(given, sfreq))
    if isinstance(given, WithOptions):
        return for_analysis(recording, given.keep_eyes, given.reject_annotated)
    return for_analysis(recording)


def open_recording(
    path: str | os.PathLike[str], sfreq: float | None = None, *, events_from: Sequence[str] = ()
) -> Recording:
    """Open a file or a BIDS folder without loading its samples.

    `sfreq` is the rate of a text table, a matrix or an XDF stream. `events_from` names channels,
    BCI2000 states or MATLAB variables whose codes are events too. Raises `UserError` if the
    recording cannot be read; anything doubtful in one that can is in `info.warnings`.
    """
    path = Path(path)
    if isinstance(events_from, str):
        events_from = [events_from]
    check_given_sfreq(sfreq)
    try:
        open_file = partial(_open_file, sfreq=sfreq)
        recording = parts.with_later_parts(open_file(_main_file(path)), open_file)
        # A table of events replaces the file's own, and need not list its joins.
        recording = with_joins(recording, marked_joins(recording.events))
        recording = settled(with_sidecars(recording))
        renamed = rename_warnings(recording.path)
        if events_from:
            recording = settled(with_named_events(recording, events_from))
        else:
            recording = with_unread_events_told(recording)
        recording = with_counter_skips(recording)
        # A run of ours is replayed with the kinds that it had live.
        if not is_our_run(recording.path):
            recording = with_judged_channels(recording)
    except OSError as error:
        raise UserError(
            Message(
                "Cannot read {path}: {reason}.",
                path=error.filename or path,
                reason=system_reason(error),
            )
        ) from error
    recording = without_joins_if_ours(with_statuses(recording), recording.path)
    return warned(recording, *amplitude_warnings(recording), *renamed)


def _without_options(given: Input) -> Path | Recording:
    return given.source if isinstance(given, WithOptions) else given


def _main_file(path: Path) -> Path:
    """Return the file to give to a reader.

    A recording may be several files, and any of them, or their folder, stands for it.
    """
    if not path.exists():
        raise UserError(_no_such_file(path))
    if path.is_dir():
        is_recording = path.suffix.lower() in _FOLDER_SUFFIXES
        return path if is_recording else _main_file(recording_in(path))
    if not path.is_file():
        raise UserError(
            Message("{path} is a device or a pipe. Give a recording's file.", path=path)
        )
    if path.name.startswith("._"):
        raise UserError(
            Message(
                "{path} is not a recording, but macOS's note about the file {name}. Give that one.",
                path=path,
                name=path.name.removeprefix("._"),
            )
        )
    file = _header_of(path) or recording_described_by(path) or recording_of_events(path) or path
    first_part = parts.first_part(file)
    if not first_part.is_file():
        raise parts.first_part_missing(file, first_part)
    return first_part


def _no_such_file(path: Path) -> Message:
    neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    if hint := suggestion(path.name, neighbours):
        return Message("There is no file {path}.{hint}", path=path, hint=hint)
    return Message("There is no file {path}. Check the path.", path=path)


def _header_of(path: Path) -> Path | None:
    """Return the header beside a file that holds only a recording's samples or markers."""
    suffix = path.suffix.lower()
    if suffix not in _HEADER_SUFFIXES or bci2000_header.SIGNATURE.match(_opening_bytes(path)):
        return None
    header_name = path.stem + _HEADER_SUFFIXES[suffix]
    header = beside(path, header_name)
    if header is None and suffix in _ONLY_EVER_PARTS:
        raise UserError(
            Message(
                "{path} is part of a recording. Put its header, {header}, beside it.",
                path=path,
                header=header_name,
            )
        )
    return header


def _open_file(path: Path, sfreq: float | None) -> Recording:
    """Give a file to the reader of its format. Its content decides that before its suffix."""
    if path.is_dir():
        return _ignoring_sfreq(open_through_mne(path), sfreq)
    opening = _opening_bytes(path)
    if not opening:
        raise UserError(
            Message(
                "{path} is empty (0 bytes). Copy it again from where it was recorded.", path=path
            )
        )
    if opening.startswith(xdf_chunks.SIGNATURE):
        return open_xdf(path, sfreq)
    recording = _open_by_signature(path, opening) or _open_by_suffix(path)
    if recording:
        return _ignoring_sfreq(recording, sfreq)
    suffix = path.suffix.lower()
    if suffix == ".mat":
        return open_matlab(path, sfreq)
    if suffix in _TEXT_SUFFIXES or _is_text(opening):
        from phasewell.recording.readers.text.table import open_table

        return open_table(path, sfreq)
    if suffix == ".dat":
        raise damaged(path, Message("it is not text, and does not begin with a BCI2000 header"))
    return _ignoring_sfreq(open_through_mne(path), sfreq)


def _open_by_signature(path: Path, opening: bytes) -> Recording | None:
    if bci2000_header.SIGNATURE.match(opening):
        return open_bci2000(path)
    if edf_header.has_signature(opening):
        return open_edf(path)
    if brainvision.SIGNATURE.match(opening) and path.suffix.lower() != ".ahdr":
        return brainvision.open_brainvision(path)
    if opening.startswith(fif_tags.SIGNATURE):
        return open_fif(path)
    return None


def _open_by_suffix(path: Path) -> Recording | None:
    """Open a file with no known signature. Its reader either copes or says what is wrong."""
    suffix = path.suffix.lower()
    if suffix in (".edf", ".bdf"):
        return open_edf(path)
    if suffix == ".xdf":
        return open_xdf(path)
    if suffix == ".vhdr":
        return brainvision.open_brainvision(path)
    if fif_tags.is_named_fif(path):
        return open_fif(path)
    if path.name.lower().endswith((".xdfz", ".xdf.gz")):
        raise UserError(
            Message("{path} is compressed. Unpack it with gzip, and open the .xdf file.", path=path)
        )
    is_curry = suffix == ".dat" and beside(path, f"{path.stem}.dap") is not None
    if is_curry or suffix in _MNE_SUFFIXES:
        return open_through_mne(path)
    return None


def _ignoring_sfreq(recording: Recording, sfreq: float | None) -> Recording:
    """Add a warning if the user gave another rate than the file itself states."""
    return warned(recording, *ignored_sfreq(recording.info, sfreq))


def _opening_bytes(path: Path) -> bytes:
    with opened(path) as file:
        return file.read(_OPENING_BYTES)


def _is_text(opening: bytes) -> bool:
    text = opening.decode(detect_encoding(opening), errors="replace")
    return not _CONTROL_CHARACTER.search(text)
