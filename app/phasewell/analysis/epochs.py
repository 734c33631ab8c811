"""The classes of event in recordings, and their epochs, for `evaluate`, `maps` and `train`."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

from phasewell.analysis.cutting import Cutting
from phasewell.errors import UserError
from phasewell.experiment.protocol.schema import FORMAT_VERSION, Analysis
from phasewell.recording.base import Recording, Seconds
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.event_names import events_named
from phasewell.recording.marks import is_discarded
from phasewell.setting_names import named
from phasewell.stream import Event
from phasewell.stream.toml_file import TomlFile

_PLAINLY = Cutting()


@dataclass(frozen=True)
class Epoch:
    """Samples `start` up to `stop` of a recording. `event` is what it was cut around."""

    label: str
    start: int
    stop: int
    event: Event


def protocol_defaults(recordings: Sequence[Recording], classes: Sequence[str] = ()) -> Analysis:
    """The classes and epoch of the protocol that made our runs; empty for any others.

    Of several protocols, it is the one whose runs have the `classes`.
    """
    with suppress(UserError):  # Whoever cuts the epochs says that there is no such event.
        labels = {event.label for text in classes for event in events_named(text, recordings)}
        recordings = [own for own in recordings if labels & own.event_counts.keys()] or recordings
    found = {own.classes: own for own in map(_analysis_of, recordings[::-1]) if own.classes}
    if len(found) > 1 and not classes:
        offers = "; ".join(named("classes", list(own)) for own in sorted(found))
        raise UserError(
            f"These runs come from several protocols. Choose one's classes: {offers}.",
            setting="classes",
        )
    return [_analysis_of(recordings[0]), *found.values()][-1]


def epochs_of(
    recording: Recording,
    classes: dict[str, str],
    epoch_s: Seconds | None = None,
    tiled: Collection[str] = (),
    cutting: Cutting = _PLAINLY,
) -> list[Epoch]:
    """Each event's own duration, unless `epoch_s` gives seconds from its onset.

    An event with a label in `tiled` gives as many epochs of that length as fit within it.
    Left out are those that reach outside the recording or into a gap, and discarded trials.
    """
    if epoch_s and not -math.inf < epoch_s[0] < epoch_s[1] < math.inf:
        raise UserError(
            f"{named('epoch')} takes a start and a later end, in seconds from the event.",
            setting="epoch",
        )
    epochs = []
    for event in recording.events:
        if event.label not in classes or is_discarded(event):
            continue
        start, stop = event.sample, event.stop
        if epoch_s:
            start, stop = (event.sample + round(s * recording.info.sfreq) for s in epoch_s)
        length = stop - start
        for at in cutting.starts(event, length) if event.label in tiled else [start]:
            lost = any(gap.start < at + length and gap.stop > at for gap in recording.gaps)
            if 0 <= at < at + length <= recording.n_samples and not lost:
                epochs.append(Epoch(classes[event.label], at, at + length, event))
    return epochs


def protocol_of(recording: Recording) -> TomlFile | None:
    path = derived_beside(recording.path, "protocol.toml")
    return TomlFile.read(path, "protocol", FORMAT_VERSION) if path else None


def _analysis_of(recording: Recording) -> Analysis:
    if (file := protocol_of(recording)) is None:
        return Analysis()
    with file.blamed("analysis"):
        return Analysis.parse(file.tables.get("analysis", {}))
