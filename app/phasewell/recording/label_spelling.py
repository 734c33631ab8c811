"""Which labels are one label, spelt differently by another program or on another day."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from phasewell.recording.base import Recording

_MNE_PREFIX = "comment/"
"""MNE puts this before each label that it reads from our BrainVision files."""
_NUMBER = re.compile(r"(?<![\w.])\d{1,30}\.\d{0,40}(?:e[+-]?\d{1,2})?(?![\w.])")
_COMMAS = re.compile(r"[\s,]*,[\s,]*")


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """Return a text that is the same for all spellings of a label.

    They may differ in letter case, in spaces and quotes, in how a number is written (`2`, `2.000`,
    `2.0e+00`), and by MNE's `Comment/`.
    """
    text = label.casefold().removeprefix(_MNE_PREFIX).replace('"', "")
    text = _COMMAS.sub(",", " ".join(text.split())).strip(",")
    return _NUMBER.sub(lambda number: f"{Decimal(number[0]).normalize():f}", text)


def usual_spellings(recordings: Sequence[Recording]) -> dict[str, str]:
    """Return for each label of some recordings the one spelling that stands for it, the shortest.

    Spellings that any one recording has side by side, as a speller has `A` and `a`, are labels of
    their own in all.
    """
    labels: set[str] = set()
    told_apart: set[str] = set()
    for recording in recordings:
        in_recording = {event.label for event in recording.events}
        n_spellings = Counter(map(label_key, in_recording))
        told_apart.update(key for key, count in n_spellings.items() if count > 1)
        labels |= in_recording
    first_spellings: dict[str, str] = {}
    usual = {}
    for label in sorted(labels, key=lambda label: (len(label), label)):
        key = label_key(label)
        usual[label] = label if key in told_apart else first_spellings.setdefault(key, label)
    return usual


def labels_by_value(recording: Recording) -> dict[str, str]:
    """Return the label that each code in the column `value` stands for, by the code's key.

    A code that comes with several labels, or a label that comes with several codes, is left out.
    """
    details = ((dict(event.details), event.label) for event in recording.events)
    pairs = {(label_key(cells["value"]), label) for cells, label in details if "value" in cells}
    n_labels = Counter(value for value, _ in pairs)
    n_values = Counter(label for _, label in pairs)
    return {value: label for value, label in pairs if n_labels[value] == n_values[label] == 1}


def spelt_as_in(recording: Recording, labels: Sequence[str]) -> dict[str, str]:
    """Return each of a model's labels as a recording spells it.

    A recording that has any of them just as the model has is taken to spell them all so.
    """
    present = recording.event_counts
    if any(label in present for label in labels):
        return {label: label for label in labels}
    by_key = labels_by_value(recording) | {label_key(label): label for label in present}
    return {label: by_key.get(label_key(label), label) for label in labels}
