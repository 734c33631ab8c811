"""Which events a user means, in the one spelling of `train`, `evaluate` and `maps`.

Letter case does not matter. `T1+T2` pools two labels, and `imagine` that label and all those under
`imagine/`, while `imagine/*` makes a class of each. `left=T1` names a class, and `T1@R04+R08` keeps
to the files whose names hold one of those.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from phasewell.errors import UserError, listing, suggestion
from phasewell.recording.base import PRACTICE, Recording


@dataclass(frozen=True)
class ClassEvent:
    """Events with `label` are of the class `name`: anywhere, or in files with one of `files`."""

    label: str
    name: str
    files: tuple[str, ...] = ()

    def holds_in(self, file_name: str) -> bool:
        return not self.files or any(part.casefold() in file_name.casefold() for part in self.files)


def is_named(label: str, text: str) -> bool:
    """For a live source, whose labels are not known beforehand."""
    names = text.rpartition("=")[2].partition("@")[0].split("+")
    fits = any(_fitting(name.strip(), [label], False) for name in (text, *names))
    return fits and (label == text or not label.startswith(PRACTICE))


def events_named(text: str, recordings: Sequence[Recording]) -> list[ClassEvent]:
    """A label may hold `=` or `@` itself, so the text is first tried whole."""
    try:
        return _events("", text, "", recordings)
    except UserError:
        name, _, rest = text.rpartition("=")
        labels, _, files = rest.partition("@")
        return _events(name, labels, files, recordings)


def classes_in(recording: Recording, events: Iterable[ClassEvent]) -> dict[str, str]:
    """From each event label to its class. Of `rest` and `rest/long`, the second keeps its own."""
    classes: dict[str, str] = {}
    held = [event for event in events if event.holds_in(recording.path.name)]
    for event in held:
        parent = ClassEvent(event.label.rpartition("/")[0], event.name, event.files)
        rivals = (other for other in held if other.label == event.label)
        if parent in held and any(
            replace(other, label=parent.label) not in held for other in rivals
        ):
            continue
        if classes.setdefault(event.label, event.name) != event.name:
            raise UserError(f"The event {event.label} is in two classes. Name it once.")
    return classes


def _events(name: str, text: str, files: str, recordings: Sequence[Recording]) -> list[ClassEvent]:
    parts = tuple(filter(None, files.split("+")))
    if not any(ClassEvent(text, name, parts).holds_in(r.path.name) for r in recordings):
        raise UserError(f"No file's name holds {listing(parts)}, as {text}@{files} asks.")
    apart, where = "*" in text and "+" not in text, f"@{files}" * bool(parts)
    return [
        ClassEvent(label, name or (label if apart else text) + where, parts)
        for label in dict.fromkeys(_labels(text, recordings))
    ]


def _labels(text: str, recordings: Sequence[Recording]) -> list[str]:
    counts = Counter(event.label for recording in recordings for event in recording.events)
    labels = sorted(label for label in counts if not label.startswith(PRACTICE))
    found = []
    for part in [text] if text in counts else map(str.strip, text.split("+")):
        if not (fitting := _fitting(part, labels, part in counts)):
            there = listing(f"{label} ({counts[label]})" for label in labels)
            raise UserError(
                f"There is no event {part} in {listing((r.info.name for r in recordings), 4)}."
                f"{suggestion(part, labels)} The events are: {there}."
            )
        found += fitting
    return found


def _fitting(name: str, labels: Sequence[str], is_label: bool) -> list[str]:
    if is_label:
        return [name, *(label for label in labels if label.startswith(f"{name}/"))]
    pattern = name.casefold().replace("[", "[[]").replace("?", "[?]")
    patterns = pattern, f"{pattern}/*"
    return [own for own in labels if any(fnmatchcase(own.casefold(), p) for p in patterns)]
