"""Making a recording of an MNE-Python Raw that a Python caller has in memory."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.recording.base import Recording, marked_bad, warned
from phasewell.recording.bids.finding import nearest_sidecar, run_stem
from phasewell.recording.bids.own_joins import without_joins_if_ours
from phasewell.recording.bids.reading import bad_channels_of, row_events
from phasewell.recording.bids.tables import read_table
from phasewell.recording.judged_channels import with_judged_channels
from phasewell.recording.marks import with_plain_marks, with_statuses
from phasewell.recording.readers.amplitudes import amplitude_warnings
from phasewell.recording.readers.status import with_counter_skips
from phasewell.recording.readers.through_mne.reader import recording_of
from phasewell.recording.readers.timeline import settled
from phasewell.recording.statuses import missing_covers, stale_covers


def is_raw(given: object) -> bool:
    """Tell whether this is an `mne.io.Raw`, without importing MNE, which is slow."""
    return any(ancestor.__name__ == "BaseRaw" for ancestor in type(given).__mro__)


def from_raw(raw: Any, number: int) -> Recording:
    """Return a Raw as a recording. `number` tells it from the other Raws of the same call.

    The recording keeps the name of the Raw's file, which tells whose it is, but in a folder that
    does not exist. That is because the Raw may no longer be what that file and its sidecars say,
    and two Raws may come from one file.
    """
    file_name = next((Path(file).name for file in raw.filenames if file), f"raw-{number}")
    path = Path(f"mne.io.Raw {number}", file_name)
    recording = with_counter_skips(settled(recording_of(path, raw, is_fif=False)))
    if header := _bids_header_of(raw):
        recording = _with_marks_of_table(with_plain_marks(recording), header, raw.first_time)
        recording = warned(recording, *_unknown_bad_channels(recording, header))
    recording = with_judged_channels(with_statuses(recording))
    if header:
        recording = without_joins_if_ours(recording, header)
    return warned(recording, *amplitude_warnings(recording))


def _bids_header_of(raw: Any) -> Path | None:
    """Return the header of the BIDS run that MNE's reader of BrainVision made this Raw of."""
    if type(raw).__name__ != "RawBrainVision" or len(raw.filenames) != 1 or not raw.filenames[0]:
        return None
    header = Path(raw.filenames[0]).with_suffix(".vhdr")
    return header if run_stem(header) and header.is_file() else None


def _unknown_bad_channels(recording: Recording, header: Path) -> list[Message]:
    """Warn of channels that the run marks as bad and the Raw does not. They may be mended since."""
    try:
        bad_in_run = bad_channels_of(header)
    except (OSError, UserError):
        return []
    info = recording.info
    passed_over = {None, *map(info.find, marked_bad(recording))}
    unknown = [name for name in bad_in_run if info.find(name) not in passed_over]
    if not unknown:
        return []
    warning = Message(
        "{file} has channels that are marked as bad, but not in this Raw, so they are used: "
        "{channels}. To leave them out, give the file's path or read it with MNE-BIDS.",
        file=header.name,
        channels=listing(unknown),
    )
    return [warning]


def _with_marks_of_table(recording: Recording, header: Path, first_s: float) -> Recording:
    """Make the covers follow the statuses in a run's table, which MNE's reader does not know of.

    The two differ where a status was typed by hand, and for eyes in a run of format 1. The Raw
    begins `first_s` into the run, and may have another rate.
    """
    try:
        table = nearest_sidecar(header, "events.tsv")
        listed = row_events(recording, table, read_table(table, "onset")) if table else []
    except (OSError, UserError):  # The Raw does not depend on it.
        return recording
    first = round(first_s * recording.info.sfreq)
    in_table = sorted(event for event in listed if event)
    stale = {(cover.label, cover.sample - first) for cover in stale_covers(in_table)}
    kept = [event for event in recording.events if (event.label, event.sample) not in stale]
    covers = [
        replace(cover, sample=cover.sample - first)
        for cover in missing_covers(in_table)
        if cover.sample - first < recording.n_samples and cover.stop > first
    ]
    return settled(replace(recording, events=(*kept, *covers)))
