"""Which column of an `events.tsv` labels its rows, and the labels that it gives."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from phasewell.recording.bids.tables import Row

TYPE_COLUMNS = ("trial_type", "stim_type", "event_type")
"""The columns that say what kind an event is. The first that a row has filled counts."""

_NEVER_LABELS = ("onset", "duration", "sample", "response_time", "channel", "trial_status", "")
_TELLING_NAME = re.compile(r"type|cond|label|class|event|mark|trig|stim|code|name|desc")


def other_label_column(rows: Sequence[Row], file_labels: Collection[str]) -> str | None:
    """Return the column to take labels from, if the table has none of the usual ones.

    The best has the labels of the recording itself. Failing that, it has a few values that come
    again, a name such as `condition`, and words rather than numbers.
    """
    trials = [row for row in rows if not _usual_label(row).startswith("BAD_")]
    if any(map(_usual_label, trials)):
        return None
    cells = defaultdict(list)
    for row in trials:
        for column, cell in row.items():
            if column not in _NEVER_LABELS:
                cells[column].append(cell)

    def merits(column: str) -> tuple[bool, bool, bool, bool]:
        values = set(cells[column])
        return (
            all(value in file_labels for value in values),
            1 < len(values) < len(cells[column]),
            _TELLING_NAME.search(column) is not None,
            any(letter.isalpha() for value in values for letter in value),
        )

    # Numbers under any other name are likelier a block's number or a measurement.
    candidates = [column for column in cells if any(merits(column)[2:]) or merits(column)[0]]
    return max(candidates, key=merits, default=None)


def row_labels(rows: Sequence[Row], file_labels: Collection[str]) -> list[str]:
    """Label each row by its type, followed by its value where one type has several.

    That is what MNE-BIDS does. But a type among `file_labels`, the labels in the recording itself,
    is a whole label already.
    """
    values_by_type = defaultdict(set)
    for row in rows:
        if "value" in row:
            values_by_type[_type_of(row)].add(row["value"])
    other_column = other_label_column(rows, file_labels)
    # A table cannot tell the label "n/a" from none, but the recording can.
    blank_label = next((label for label in file_labels if label.casefold() == "n/a"), "event")
    labels = []
    for row in rows:
        kind = _type_of(row)
        value = row.get("value")
        has_several_values = len(values_by_type[kind]) > 1
        if kind and value and has_several_values and kind not in file_labels:
            labels.append(f"{kind}/{value}")
        elif other_column and not _usual_label(row):
            labels.append(row.get(other_column, blank_label))
        else:
            labels.append(_usual_label(row) or blank_label)
    return labels


def _type_of(row: Row) -> str:
    return next((row[column] for column in TYPE_COLUMNS if column in row), "")


def _usual_label(row: Row) -> str:
    return _type_of(row) or row.get("value", "")
