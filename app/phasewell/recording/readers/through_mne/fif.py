"""What is special to FIF: its later parts, the events beside it, and files with no recording."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import Recording, warned
from phasewell.recording.readers.fif_tags import fif_contents
from phasewell.recording.readers.parts import later_part, part_missing
from phasewell.stream import Event

_RECORDING_NAME = re.compile(
    r"(?P<stem>(?P<base>.+?)([-_](raw|raw_t?sss|meg|i?eeg))?)\.fif(\.gz)?", re.IGNORECASE
)
_EVENTS_ENDINGS = ("-eve.fif", "_eve.fif", "-eve.fif.gz", "_eve.fif.gz", "-eve.txt", ".eve")
"""How MNE's files of events end. Before that comes the recording's name, with or without `_raw`."""


def read_fif(path: Path) -> tuple[Any, Path | None]:
    """Open a FIF file with its later parts. Return the Raw, and the first part that is missing."""
    import mne

    missing = []
    n_parts = 0

    class RawOfParts(mne.io.Raw):  # type: ignore[misc]
        """Goes by the parts' present names, since those within them outlive a renaming."""

        def _read_raw_file(self, *arguments: Any, **keywords: Any) -> tuple[Any, Any, Any]:
            nonlocal n_parts
            part, stated_next, buffer_s = super()._read_raw_file(*arguments, **keywords)
            n_parts += 1
            if stated_next is None:
                return part, None, buffer_s
            named_next = later_part(path, n_parts)
            for candidate in (named_next, stated_next):
                if fif_contents(candidate).is_later_part and self._follows(part, candidate):
                    return part, candidate, buffer_s
            missing.append(named_next)
            return part, None, buffer_s

        def _follows(self, part: Any, candidate: Path) -> bool:
            following, _, _ = super()._read_raw_file(candidate, False, False, False)
            is_alike = following.info["meas_date"] == part.info["meas_date"]
            return bool(is_alike and following.first_samp == part.last_samp + 1)

    raw = RawOfParts(path, verbose="error")
    return raw, missing[0] if missing else None


def check_holds_recording(path: Path) -> None:
    """Refuse a FIF file that is sound, and holds something other than a recording."""
    if contents := fif_contents(path).other_than_signal:
        raise UserError(
            Message(
                "{path} holds {contents}, and no continuous recording. Give the recording that "
                "it belongs to, whose name usually ends in raw.fif.",
                path=path,
                contents=contents,
            )
        )


def with_parts_told(recording: Recording, missing: Path | None) -> Recording:
    """Add a warning if a part is missing, after the recording or before it."""
    if missing:
        recording = warned(recording, part_missing(recording, missing))
    if fif_contents(recording.path).is_later_part:
        warning = Message(
            "{name} was saved as a later part of a split recording, and is read without the parts "
            "before it.",
            name=recording.info.name,
        )
        recording = warned(recording, warning)
    return recording


def recording_of_events(path: Path) -> Path | None:
    """Return the recording beside a file of MNE's events, or None for any other file."""
    if not path.name.endswith(_EVENTS_ENDINGS):
        return None
    recordings = [other for other in path.parent.iterdir() if _events_file(other) == path]
    return min(recordings, default=None)


def with_events_beside(recording: Recording, first_sample: int) -> Recording:
    """Add the events of the file beside a FIF recording, each labelled with its code.

    Their samples count from `first_sample`. Those that a trigger channel gives are not repeated.
    """
    import mne

    path = _events_file(recording.path)
    if path is None:
        return recording
    try:
        rows = mne.read_events(path, verbose="error").tolist()
    except Exception:  # MNE's readers raise every kind of error on a damaged file.
        warning = Message("{name} cannot be read, so its events are left out.", name=path.name)
        return warned(recording, warning)
    known = {(event.sample, event.label.rpartition("/")[2]) for event in recording.events}
    events = [Event(sample - first_sample, 0, str(code)) for sample, _, code in rows if code]
    new_events = [event for event in events if (event.sample, event.label) not in known]
    return replace(recording, events=(*recording.events, *new_events))


def _events_file(recording: Path) -> Path | None:
    name = _RECORDING_NAME.fullmatch(recording.name)
    if name is None:
        return None
    stems = (name["stem"], name["base"])
    candidates = (recording.with_name(stem + end) for stem in stems for end in _EVENTS_ENDINGS)
    return next((candidate for candidate in candidates if candidate.is_file()), None)
