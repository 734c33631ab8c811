"""The epochs of a recording's events, and what its protocol says of classes and epochs.

`evaluate`, `maps` and `train` all cut their epochs here.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from phasewell.analysis.cutting import Cutting
from phasewell.errors import UserError, listing
from phasewell.experiment.protocol.schema import FORMAT_VERSION, Analysis
from phasewell.messages import Message
from phasewell.recording.base import Recording, Seconds, is_unbroken
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.event_names import all_events_named
from phasewell.recording.marks import is_discarded
from phasewell.setting_names import named
from phasewell.stream import Event
from phasewell.stream.toml_file import TomlFile

_DEFAULT_CUTTING = Cutting()
_MOST_LABELS_NAMED = 8


@dataclass(frozen=True)
class Epoch:
    """The samples from `start` up to `stop` of a recording."""

    label: str
    """The name of its class."""
    start: int
    stop: int
    event: Event
    """The event that it was cut around."""


def epochs_of(
    recording: Recording,
    classes: dict[str, str],
    epoch_s: Seconds | None = None,
    tiled: Collection[str] = (),
    cutting: Cutting = _DEFAULT_CUTTING,
) -> list[Epoch]:
    """Return the epochs of the events in `classes`, which maps an event's label to its class.

    An epoch lasts as long as its event, unless `epoch_s` gives seconds from the onset. An event
    with a label in `tiled` gives as many epochs of that length as fit within it. Discarded trials
    are left out, and so are epochs that reach outside the recording, into a gap or over a join.
    """
    if epoch_s and not -math.inf < epoch_s[0] < epoch_s[1] < math.inf:
        raise UserError(
            Message(
                "{setting} takes a start and a later end, in seconds from the event.",
                setting=named("epoch"),
            ),
            setting="epoch",
        )
    sfreq = recording.info.sfreq
    epochs = []
    for event in recording.events:
        if event.label not in classes or is_discarded(event):
            continue
        if epoch_s:
            first = event.sample + round(epoch_s[0] * sfreq)
            length = round(epoch_s[1] * sfreq) - round(epoch_s[0] * sfreq)
        else:
            first = event.sample
            length = event.stop - event.sample
        starts = cutting.starts(event, length) if event.label in tiled else [first]
        for start in starts:
            if _is_recorded(recording, start, start + length):
                epochs.append(Epoch(classes[event.label], start, start + length, event))
    return epochs


def _is_recorded(recording: Recording, start: int, stop: int) -> bool:
    """Whether a stretch has samples, and all of them lie within the recording with no break."""
    return 0 <= start < stop <= recording.n_samples and is_unbroken(recording, start, stop)


def no_epoch_warnings(recordings: Sequence[Recording], giving: Collection[int]) -> list[Message]:
    """Return a warning for each recording whose index is not among those `giving` an epoch."""
    return [
        Message(
            "{recording} gives no epoch of these classes, and so is not used. Its events are: "
            "{events}.",
            recording=recording.info.name,
            events=listing(recording.event_counts, _MOST_LABELS_NAMED),
        )
        for number, recording in enumerate(recordings)
        if number not in giving
    ]


def protocol_of(recording: Recording) -> TomlFile | None:
    """Read the copy of the protocol that is kept with a run of ours. Other files have none."""
    path = derived_beside(recording.path, "protocol.toml")
    return TomlFile.read(path, "protocol", FORMAT_VERSION) if path else None


def protocol_defaults(recordings: Sequence[Recording], classes: Sequence[str] = ()) -> Analysis:
    """Return the classes and epoch of the protocol that made our runs. Others' files give none.

    Of several protocols, it takes the one whose runs have the `classes`. If no classes are given
    to choose by, several protocols are an error.
    """
    recordings = _with_classes(recordings, classes) or recordings
    by_classes = {}
    for recording in reversed(recordings):  # So that of two with the same classes, the first stays.
        analysis = _analysis_of(recording)
        if analysis.classes:
            by_classes[analysis.classes] = analysis
    if len(by_classes) > 1 and not classes:
        offers = "; ".join(named("classes", list(names)) for names in sorted(by_classes))
        raise UserError(
            Message(
                "These runs come from several protocols. Choose one's classes: {offers}.",
                offers=offers,
            ),
            setting="classes",
        )
    if by_classes:
        return list(by_classes.values())[-1]
    return _analysis_of(recordings[0])


def _with_classes(recordings: Sequence[Recording], classes: Sequence[str]) -> list[Recording]:
    """Return the recordings that have an event of any of these classes."""
    try:
        labels = {event.label for event in all_events_named(classes, recordings)}
    except UserError:  # Whoever cuts the epochs says that there is no such event.
        return []
    return [recording for recording in recordings if labels & recording.event_counts.keys()]


def _analysis_of(recording: Recording) -> Analysis:
    protocol = protocol_of(recording)
    if protocol is None:
        return Analysis()
    with protocol.blamed("analysis"):
        return Analysis.parse(protocol.tables.get("analysis", {}))
