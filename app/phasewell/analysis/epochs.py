"""The classes of event in recordings, and their epochs, for `evaluate`, `maps` and `train`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from phasewell.engine.sources import Seconds
from phasewell.errors import UserError, listing, suggestion
from phasewell.experiment.run_log import PRACTICE
from phasewell.experiment.schema import FORMAT_VERSION, Analysis
from phasewell.recording.base import Recording
from phasewell.recording.bids.layout import derived_beside
from phasewell.stream import Event
from phasewell.stream.toml_file import TomlFile


@dataclass(frozen=True)
class Epoch:
    """Samples `start` up to `stop` of a recording. `event` is what it was cut around."""

    label: str
    start: int
    stop: int
    event: Event


def is_discarded(event: Event) -> bool:
    return ("trial_status", "discarded") in event.details


def protocol_defaults(recordings: Sequence[Recording]) -> Analysis:
    """The classes and epoch of the protocol that made our runs; empty for any others.

    A data set may begin with a plain recording, so the first run that names classes decides.
    """
    named = (own for own in map(_analysis_of, recordings) if own.classes)
    return next(named, None) or _analysis_of(recordings[0])


def labels_named(name: str, recordings: Sequence[Recording]) -> list[str]:
    """The event labels that a name stands for, in any letter case.

    `T1+T2` is two labels, and `imagine` or `imagine/*` all those under `imagine/`.
    """
    counts = Counter(event.label for recording in recordings for event in recording.events)
    labels = sorted(label for label in counts if not label.startswith(PRACTICE))
    found = []
    for part in [name] if name in counts else map(str.strip, name.split("+")):
        if not (fitting := [part] if part in counts else _fitting(part, labels)):
            there = listing(f"{label} ({counts[label]})" for label in labels)
            raise UserError(
                f"There is no event {part} in {listing((r.info.name for r in recordings), 4)}."
                f"{suggestion(part, labels)} The events are: {there}."
            )
        found += fitting
    return found


def resolve_classes(wanted: Sequence[str], recordings: Sequence[Recording]) -> dict[str, str]:
    """From each wanted label to its class. A name is one class, or with `*` one for each label."""
    classes: dict[str, str] = {}
    for name in wanted:
        for label in labels_named(name, recordings):
            own = label if "*" in name and "+" not in name else name
            if classes.setdefault(label, own) != own:
                raise UserError(f"The event {label} is in two classes. Name it once.")
    return classes


def epochs_of(
    recording: Recording, classes: dict[str, str], epoch_s: Seconds | None = None
) -> list[Epoch]:
    """Each event's own duration, unless `epoch_s` gives seconds from its onset.

    Left out are those that reach outside the recording or into a gap, and discarded trials.
    """
    if epoch_s and not -math.inf < epoch_s[0] < epoch_s[1] < math.inf:
        raise UserError("--epoch takes a start and a later end, in seconds from the event.")
    epochs = []
    for event in recording.events:
        if event.label not in classes or is_discarded(event):
            continue
        start, stop = event.sample, event.stop
        if epoch_s:
            start, stop = (event.sample + round(s * recording.info.sfreq) for s in epoch_s)
        lost = any(gap.start < stop and gap.stop > start for gap in recording.gaps)
        if 0 <= start < stop <= recording.n_samples and not lost:
            epochs.append(Epoch(classes[event.label], start, stop, event))
    return epochs


def _fitting(name: str, labels: Sequence[str]) -> list[str]:
    pattern = name.casefold().replace("[", "[[]").replace("?", "[?]")
    same = [label for label in labels if fnmatchcase(label.casefold(), pattern)]
    return same or [label for label in labels if fnmatchcase(label.casefold(), f"{pattern}/*")]


def _analysis_of(recording: Recording) -> Analysis:
    path = derived_beside(recording.path, "protocol.toml")
    if path is None:
        return Analysis()
    file = TomlFile.read(path, "protocol", FORMAT_VERSION)
    with file.blamed("analysis"):
        return Analysis.parse(file.tables.get("analysis", {}))
