"""Which channels are marked as bad when a sitting begins or goes on, and keeping those marks."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from phasewell.engine.session.session import Session
from phasewell.errors import RunError, UserError, about, listing
from phasewell.experiment.sitting.recorded_runs import RecordedRun
from phasewell.experiment.sitting.records import records_of
from phasewell.experiment.sitting.state import Sitting
from phasewell.messages import Message
from phasewell.recording.bids.finding import nearest_sidecar, recordings_under
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.tables import read_table
from phasewell.setting_names import named
from phasewell.stream import Block, Gap, StreamInfo

_log = logging.getLogger(__name__)

_BY_OPERATOR = "marked by the operator"
_IN_REVIEW = "marked in review"
"""How the description of a mark begins in `channels.tsv`, by who made it."""


def marks_to_begin_with(sitting: Sitting, given: Sequence[str], info: StreamInfo) -> list[str]:
    """Return the channels that the user named as bad, and those that the sitting has marked."""
    with about("bad"):
        named_bad = [info.names[row] for row in info.pick(given)] if given else []
    return _spelled_as_in(info, {*named_bad, *_marks_of(sitting)})


def earlier_marks_warning(sitting: Sitting, session: Session) -> Message | None:
    """Warn of the marks of a subject's last recording that a new sitting does not have.

    It takes none over, since the cap may have been put on again.
    """
    if sitting.headers:
        return None
    earlier = _spelled_as_in(session.info, _last_marks_of_subject(sitting.destination))
    dropped = [name for name in earlier if name not in session.view.plan.marked]
    if not dropped:
        return None
    return Message(
        "This subject's last recording has channels marked as bad: {channels}. A new sitting "
        "begins without those marks. If they still hold, mark them in the console, or give {bad}.",
        channels=listing(dropped),
        bad=named("bad", dropped),
    )


def unstored_marks_warning(session: Session) -> Message | None:
    """Warn of channels that were marked when no run was left to keep the mark."""
    headers = session.recorders.headers
    stored = _statuses(headers[-1]) if headers else {}
    unstored = [name for name in sorted(session.view.plan.marked) if not _is_bad(stored, name)]
    if not unstored:
        return None
    return Message(
        "No run was recorded after these channels were marked as bad, so none has the mark: "
        "{channels}. If they were bad before, mark them in the review.",
        channels=listing(unstored),
    )


class MarkKeeper:
    """A consumer of the ring buffer that saves each change of the marks in the sitting's record.

    A run stores the marks that it was recorded under. This also keeps one that is made in a break.
    """

    def __init__(self, session: Session, sitting: Sitting) -> None:
        self._session = session
        self._sitting = sitting

    def take(self, item: Block | Gap) -> None:
        self.save()

    def publish(self) -> None:
        """Do nothing: unlike other consumers, this one has no frame for the console."""

    def save(self) -> None:
        """Save the marks, if they have changed."""
        marked = sorted(self._session.view.plan.marked)
        if marked == self._sitting.state.bad_channels:
            return
        self._sitting.state.bad_channels = marked
        try:
            if self._sitting.path:  # Otherwise its first run will save them.
                self._sitting.save()
        except (RunError, OSError):
            _log.exception("The marks of channels could not be saved in the sitting's record.")


_Statuses = dict[str, tuple[str, str]]
"""For a channel's name, its status and the description of that."""


def _marks_of(sitting: Sitting) -> set[str]:
    """Return the operator's latest marks, and those that a review of any run has made since.

    A review's mark holds until a later run's review clears it, or the operator takes it over.
    """
    by_operator: set[str] = set()
    by_review: set[str] = set()
    cleared: set[str] = set()
    for header in sitting.headers:
        statuses = _statuses(header)
        bad = {name for name in statuses if _is_bad(statuses, name)}
        by_operator = {name for name in bad if statuses[name][1].startswith(_BY_OPERATOR)}
        cleared = {name for name in statuses.keys() - bad if statuses[name][1] == _IN_REVIEW}
        by_review = (by_review | bad) - by_operator - cleared
    if sitting.state.bad_channels is not None:
        by_operator = set(sitting.state.bad_channels) - cleared
    return by_operator | by_review


def _last_marks_of_subject(destination: Destination) -> set[str]:
    """Return the marks that a subject's latest recording ended with, whatever its task."""
    headers = recordings_under(destination.root / f"sub-{destination.subject}")
    if not headers:
        return set()
    last = max(map(RecordedRun, headers), key=lambda run: run.started).header
    sitting = records_of(destination).latest
    if sitting and last in sitting.headers:
        return _marks_of(sitting)
    statuses = _statuses(last)
    return {name for name in statuses if _is_bad(statuses, name)}


def _statuses(header: Path) -> _Statuses:
    """Read a run's table of channels. One that cannot be read has no marks."""
    rows = []
    with suppress(OSError, UserError):
        if table := nearest_sidecar(header, "channels.tsv"):
            rows = read_table(table, "name")
    return {
        row.get("name", ""): (row.get("status", ""), row.get("status_description", ""))
        for row in rows
    }


def _is_bad(statuses: _Statuses, name: str) -> bool:
    status, _ = statuses.get(name, ("", ""))
    return status.strip().casefold() == "bad"


def _spelled_as_in(info: StreamInfo, names: Iterable[str]) -> list[str]:
    """Return the source's own names for these channels, in its order."""
    rows = {info.find(name) for name in names}
    return [name for row, name in enumerate(info.names) if row in rows]
