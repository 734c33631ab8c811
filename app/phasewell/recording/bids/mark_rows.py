"""Writing marks into a table of events, in the way in which that table labels its events."""

from phasewell.recording.base import Recording
from phasewell.recording.bids.lines import Lines
from phasewell.recording.bids.sidecars import seconds
from phasewell.recording.bids.tables import Row
from phasewell.recording.statuses import missing_covers, stale_covers
from phasewell.stream import Event

_END_MARGIN_SAMPLES = 0.1
"""A mark that reaches the end of the recording is made this much shorter.

MNE warns of an event that seems to pass the end by a rounding.
"""


class MarkRows:
    """Adds the rows of marks, such as `BAD_eyes`, to the table of events that has these `rows`."""

    def __init__(self, recording: Recording, rows: list[Row]) -> None:
        self._recording = recording
        self._label_columns = _label_columns(rows)

    def add(self, table: Lines, mark: Event) -> None:
        sfreq = self._recording.info.sfreq
        length: float = mark.n_samples
        if mark.stop >= self._recording.n_samples:
            length -= _END_MARGIN_SAMPLES
        cells = {
            **dict(mark.details),
            "onset": seconds(mark.sample, sfreq),
            "duration": seconds(max(length, 0), sfreq),
            **dict.fromkeys(self._label_columns, mark.label),
        }
        if "sample" in table.columns:
            cells["sample"] = str(mark.sample)
        table.add(cells, mark)

    def mend_covers(self, table: Lines) -> None:
        """Make the covers follow the statuses, which a person may have typed.

        A run of format 1 has no covers for eyes, either.
        """
        events = sorted(line.event for line in table.lines if line.event)
        stale = stale_covers(events)
        for line in [line for line in table.lines if line.event in stale]:
            table.remove(line)
        for cover in missing_covers([event for event in events if event not in stale]):
            self.add(table, cover)


def _label_columns(rows: list[Row]) -> list[str]:
    """Return the columns that a mark's label goes into: those from which programs take labels.

    To add `trial_type` to a table that does without would lose MNE-BIDS all the other events.
    """
    used = {column for row in rows for column in row}
    for column in ("trial_type", "stim_type"):
        if column in used:
            repeats_label = any(row.get("value", "") == row.get(column) for row in rows)
            return [column, "value"] if repeats_label else [column]
    return [column for column in ("event_type", "value") if column in used] or ["trial_type"]
