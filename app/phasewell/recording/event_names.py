"""Which events a user means by a name, in the notation of `train`, `evaluate` and `maps`.

Letter case does not matter, nor does any other way in which `label_spelling` lets labels differ.

    T1+T2        the two labels, pooled into one class
    imagine      that label and all those under `imagine/`, as one class
    imagine/*    a class for each label under `imagine/`
    left=T1      the label T1, as a class called `left`
    T1@R04+R08   T1, only in the files whose names hold R04 or R08
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache

from phasewell.errors import UserError, listing, suggestion
from phasewell.messages import Message, joined
from phasewell.recording.base import PRACTICE, Recording
from phasewell.recording.label_spelling import label_key, labels_by_value, usual_spellings


@dataclass(frozen=True)
class ClassEvent:
    """Says that events with `label` are of the class `name`.

    That holds in every file, or if `files` are given, in those with one of them in their name.
    """

    label: str
    name: str
    files: tuple[str, ...] = ()

    def holds_in(self, file_name: str) -> bool:
        return _is_among(file_name, self.files)


def is_named(label: str, text: str) -> bool:
    """Tell whether the user's `text` means an event with this label.

    This is for a live source, whose labels are not known beforehand. A practice trial counts only
    if `text` is its very label.
    """
    if label.startswith(PRACTICE) and label != text:
        return False
    _, labels_text, _ = _split(text)
    names = [name.strip() for name in (text, *labels_text.split("+"))]
    spellings = (str.casefold, label_key)
    return any(_matches(label, name, spell) for name in names for spell in spellings)


def events_named(text: str, recordings: Sequence[Recording]) -> list[ClassEvent]:
    """Return the labels in these recordings that the user's `text` means, each with its class.

    Where other recordings spell such a label otherwise, those spellings are meant too.
    """
    return _with_other_spellings(_events_as_spelt(text, recordings), recordings)


def all_events_named(texts: Sequence[str], recordings: Sequence[Recording]) -> list[ClassEvent]:
    """Return what `events_named` gives for each of the names in a list that the user typed."""
    names = whole_names(texts, recordings)
    events = [event for name in names for event in _events_as_spelt(name, recordings)]
    return _with_other_spellings(events, recordings)


def has_events(text: str, recordings: Sequence[Recording]) -> bool:
    """Tell whether the user's `text` means any event in these recordings."""
    try:
        _events_as_spelt(text, recordings)
    except UserError:
        return False
    return True


def whole_names(texts: Sequence[str], recordings: Sequence[Recording]) -> list[str]:
    """Put together again the names that were split at the commas within a label.

    Each name takes as few of the texts as will let all of them mean some event. If there is no
    such way, the texts are returned as they are.
    """
    if not any("," in event.label for recording in recordings for event in recording.events):
        return list(texts)

    @cache
    def names_from(start: int) -> list[str] | None:
        if start == len(texts):
            return []
        for stop in range(start + 1, len(texts) + 1):
            name = ",".join(texts[start:stop])
            class_name, _, _ = _split(name)
            is_two_classes = "," in class_name and not _is_label(name, recordings)
            if is_two_classes or not has_events(name, recordings):
                continue
            if (others := names_from(stop)) is not None:
                return [name, *others]
        return None

    return names_from(0) or list(texts)


def classes_in(recording: Recording, events: Iterable[ClassEvent]) -> dict[str, str]:
    """Return the class of each event label in one recording.

    If `rest` and `rest/long` are both named as classes, the second keeps its own events.
    """
    applicable = [event for event in events if event.holds_in(recording.path.name)]
    classes: dict[str, str] = {}
    for event in applicable:
        if _gives_way(event, applicable):
            continue
        if classes.setdefault(event.label, event.name) != event.name:
            raise UserError(
                Message("The event {label} is in two classes. Name it once.", label=event.label)
            )
    return classes


def _events_as_spelt(text: str, recordings: Sequence[Recording]) -> list[ClassEvent]:
    """Return the events that `text` names. It is first tried whole, as a label may hold = or @."""
    try:
        return _class_events(recordings, labels_text=text)
    except UserError:
        class_name, labels_text, files_text = _split(text)
        return _class_events(recordings, labels_text, class_name, files_text)


def _with_other_spellings(
    events: Sequence[ClassEvent], recordings: Sequence[Recording]
) -> list[ClassEvent]:
    """Add to each event the other spellings of its label, but for those that are named apart."""
    usual = usual_spellings(recordings)
    named_labels = {event.label for event in events}
    unnamed = defaultdict(list)
    for label, spelling in usual.items():
        if label not in named_labels:
            unnamed[spelling].append(label)
    completed = []
    for event in events:
        completed.append(event)
        completed += [replace(event, label=label) for label in unnamed[usual[event.label]]]
    return completed


def _is_label(text: str, recordings: Sequence[Recording]) -> bool:
    labels = (label for recording in recordings for label in recording.event_counts)
    return label_key(text) in map(label_key, labels)


def _gives_way(event: ClassEvent, events: Sequence[ClassEvent]) -> bool:
    """Tell whether a class has a label only through its parent, while another names it itself."""
    parent_label = event.label.rpartition("/")[0]

    def comes_through_parent(candidate: ClassEvent) -> bool:
        return replace(candidate, label=parent_label) in events

    rivals = (other for other in events if other.label == event.label)
    return comes_through_parent(event) and not all(map(comes_through_parent, rivals))


def _split(text: str) -> tuple[str, str, str]:
    """Split `class=labels@files` into its three parts. The first and last may be empty."""
    class_name, _, rest = text.rpartition("=")
    labels_text, _, files_text = rest.partition("@")
    return class_name, labels_text, files_text


def _class_events(
    recordings: Sequence[Recording], labels_text: str, class_name: str = "", files_text: str = ""
) -> list[ClassEvent]:
    files = tuple(part for part in files_text.split("+") if part)
    if not any(_is_among(recording.path.name, files) for recording in recordings):
        raise UserError(
            Message(
                "No file's name holds {parts}, as {labels}@{files} asks.",
                parts=listing(files),
                labels=labels_text,
                files=files_text,
            )
        )
    has_class_per_label = "*" in labels_text and "+" not in labels_text
    usual = usual_spellings(recordings) if has_class_per_label else {}
    events = []
    for label in dict.fromkeys(_labels_meant(labels_text, recordings)):
        default_name = usual[label] if has_class_per_label else labels_text
        if files:
            default_name += f"@{files_text}"
        events.append(ClassEvent(label, class_name or default_name, files))
    return events


def _is_among(file_name: str, name_parts: Sequence[str]) -> bool:
    """Tell whether a file's name holds one of the parts. With no parts, every file counts."""
    return not name_parts or any(part.casefold() in file_name.casefold() for part in name_parts)


def _labels_meant(text: str, recordings: Sequence[Recording]) -> list[str]:
    """Return the labels that the names between the `+` signs mean. Each must mean at least one."""
    counts = Counter(event.label for recording in recordings for event in recording.events)
    labels = sorted(label for label in counts if not label.startswith(PRACTICE))
    names = [text] if text in counts else [name.strip() for name in text.split("+")]
    meant = []
    for name in names:
        if name in counts:
            meant += [name, *(label for label in labels if label.startswith(f"{name}/"))]
            continue
        matching = [label for label in labels if _matches(label, name, str.casefold)]
        matching = matching or [label for label in labels if _matches(label, name, label_key)]
        matching = matching or _labels_with_value(name, recordings)
        if not matching:
            raise UserError(
                Message(
                    "There is no event {name} in {recordings}.{hint} The events are: {events}.",
                    name=name,
                    recordings=listing((recording.info.name for recording in recordings), 4),
                    hint=_hint(name, labels),
                    events=listing(f"{label} ({counts[label]})" for label in labels),
                )
            )
        meant += matching
    return meant


def _labels_with_value(name: str, recordings: Sequence[Recording]) -> list[str]:
    of_each = (labels_by_value(recording).get(label_key(name)) for recording in recordings)
    return sorted({label for label in of_each if label})


def _hint(name: str, labels: Sequence[str]) -> Message:
    """Suggest a label, or say how to type one if `name` is only its part before a comma."""
    with_commas = [label for label in labels if label_key(label).startswith(f"{label_key(name)},")]
    if not with_commas:
        return suggestion(name, labels)
    hint = Message(
        "Give the whole label. If it has commas, it may need double quotes, as in {example}.",
        example=f"'\"{with_commas[0]}\"'",
    )
    return joined([" ", hint], "")


def _matches(label: str, name: str, spell: Callable[[str], str]) -> bool:
    """Tell whether a label is `name` or lies under it, once both are spelt by `spell`.

    Only `*` is a wildcard.
    """
    pattern = spell(name).replace("[", "[[]").replace("?", "[?]")
    return fnmatchcase(spell(label), pattern) or fnmatchcase(spell(label), f"{pattern}/*")
