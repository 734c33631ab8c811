"""The recorder: a thread from the ring buffer to a run's files, and one that syncs them."""

import errno
import json
import logging
import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import islice

from phasewell.engine.threads.decider import Change, Given, News
from phasewell.errors import RunError, system_reason
from phasewell.messages import Message, as_message
from phasewell.recording.bids.switch_log import CONTROLS, GIVEN, SKIP
from phasewell.recording.bids.writer import RunWriter
from phasewell.signals.predictor import Prediction
from phasewell.signals.stage import Conditions, Reading
from phasewell.signals.stored import CONDITIONS, add_prediction, add_reading, conditions_text
from phasewell.stream import Block, Event, Gap
from phasewell.stream.ring import RingReader
from phasewell.updated_file import HeldFilesError

_log = logging.getLogger(__name__)

SYNC_S = 0.4
"""How often what has been written is forced onto the disk."""

_LOW_SPACE_MINUTES = 5
"""An alarm sounds when the disk has room for less than this."""
_CATCHING_UP_S = 30.0
"""At the end of a run, how long the switch and the signals are given to catch up."""
_BLOCK_SAMPLES = 4096
"""The most that is taken from the ring at a time."""
_N_RESTATED_GAPS = 64
"""The errors of only this many of the latest gaps are kept up to date."""


class Recorder:
    """Records one run: from sample `first` until `stop`, or until the ring closes.

    It takes samples and events on the session's time line, and stores them counted from `first`.
    `is_decided` says whether the switch and the signals have passed a sample, so that their last
    values are kept too. `gap_errors_s` are those of the source's `Supervisor`, which adds to them.
    """

    def __init__(
        self,
        writer: RunWriter,
        reader: RingReader,
        first: int,
        is_decided: Callable[[int], bool],
        gap_errors_s: Mapping[int, float] | None = None,
    ) -> None:
        self.files = writer.files
        self.tables = writer.tables
        self.first = max(first, reader.cursor)
        self.stop: float = math.inf
        """Another thread sets this to end the run."""
        self.lost_samples = 0
        self.failure: RunError | None = None
        self._writer = writer
        self._reader = reader
        self._is_decided = is_decided
        self._gap_errors_s = {} if gap_errors_s is None else gap_errors_s
        self._stated_errors_s: dict[int, float] = {}  # Those of this run's gaps, as stored.
        self._conditions = Conditions()  # Those of the signals, as they were last logged.
        self._room_on_disk_s = math.inf
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder")

    @property
    def active(self) -> bool:
        """Whether the run is going on, with no end set yet."""
        return not self._over.is_set() and self.stop == math.inf

    @property
    def n_samples(self) -> int:
        return self._writer.n_samples

    @property
    def warnings(self) -> list[str]:
        return self._writer.warnings

    @property
    def held_error(self) -> HeldFilesError | None:
        """Says which files were held as the run ended. That is no reason to stop a sitting."""
        return self._writer.held_error

    @property
    def alarm(self) -> Message | None:
        if self.active and self._room_on_disk_s < 60 * _LOW_SPACE_MINUTES:
            return Message(
                "The disk is nearly full: it has room for under {minutes} minutes.",
                minutes=_LOW_SPACE_MINUTES,
            )
        return None

    def start(self) -> None:
        self._thread.start()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait until the files are closed. Return whether they are."""
        if self._thread.ident is None:  # It was never started, so no thread will close them.
            self._writer.close()
            return True
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def expect_audio(self, bytes_per_s: float) -> None:
        """Count a microphone's audio in, when working out how long the disk will last."""
        self._writer.audio_bytes_per_s = bytes_per_s

    def set_statuses(self, statuses: dict[str, tuple[str, str]]) -> None:
        """Set the status and its description for `channels.tsv`, by channel."""
        self._writer.statuses = statuses

    def mark(self, event: Event | None, key: object = None) -> None:
        """Add an event to the run, from any thread, before or after its samples.

        One with the `key` of an earlier event replaces it, and None withdraws that. One that began
        before the run is cut to its start.
        """
        if event is None:
            self._writer.mark(None, key)
        elif event.stop >= self.first:
            start = max(event.sample, self.first)
            in_run = replace(event, sample=start - self.first, n_samples=event.stop - start)
            self._writer.mark(in_run, key)

    def note(self, event: Event, value: str | None = None) -> None:
        """Add something that the operator or the program did to the run's derivatives."""
        if self.first <= event.sample < self.stop:
            self._writer.log.note(replace(event, sample=event.sample - self.first), value)

    def note_switch(self, news: News) -> None:
        """Log what the switch reports, if it lies within this run."""
        if isinstance(news, Gap):
            self.note(Event(news.start, news.n_samples, SKIP))
        elif isinstance(news, Change):
            self.note(Event(news.sample, 0, CONTROLS), json.dumps(asdict(news.controls)))
        elif isinstance(news, Given):
            times = {
                "prompted_at": news.prompted_at - self.first,
                "given_at": news.given_at - self.first,
            }
            self.note(Event(news.sample, 0, GIVEN), json.dumps(times))
        elif self.first <= news.sample < self.stop:
            self._writer.log.decision(news.sample - self.first, news.score, news.fired, news.hold)

    def note_signals(self, news: Reading | Prediction) -> None:
        """Store what the signal worker reports, if it lies within this run."""
        if isinstance(news, Prediction):
            if self.first <= news.onset < self.stop:
                add_prediction(self.tables, news, self.first, self._writer.sfreq)
        elif self.first <= news.sample < self.stop:
            add_reading(self.tables, news, self.first)
            if news.conditions != self._conditions:
                self._conditions = news.conditions
                self.note(Event(news.sample, 0, CONDITIONS), conditions_text(news.conditions))

    def _run(self) -> None:
        syncer = threading.Thread(target=self._guarded, args=[self._sync_often], name="disk sync")
        syncer.start()
        self._guarded(self._copy_signal)
        self._reader.close()
        self._wait_for_workers()
        self._over.set()
        syncer.join()
        self._guarded(self._close)

    def _close(self) -> None:
        with suppress(HeldFilesError):  # Nothing is lost, and `held_error` tells of it.
            self._writer.close()

    def _copy_signal(self) -> None:
        """Move samples and events from the ring into the files, until the run ends."""
        while not self.failure:
            n_left = self.stop - self._reader.cursor
            if n_left <= 0:
                return
            item = self._reader.read(int(min(n_left, _BLOCK_SAMPLES)), timeout_s=0.05)
            if item is None:
                return
            self._write(item)
            self._state_gap_errors()

    def _write(self, item: Block | Gap) -> None:
        """Write as much of an item as lies within the run."""
        for event in item.events:
            self.mark(event)
        start = max(item.start, self.first)
        stop = int(min(item.stop, self.stop))
        if stop <= start:
            return
        if isinstance(item, Block):
            self._writer.append(item.data[:, start - item.start : stop - item.start])
        else:
            self.lost_samples += stop - start
            self._writer.append_gap(stop - start)
            if stop in self._gap_errors_s:
                self._stated_errors_s[stop] = 0.0

    def _state_gap_errors(self) -> None:
        """Store how sure the latest gaps are, which later arrivals may have changed."""
        for stop in islice(reversed(self._stated_errors_s), _N_RESTATED_GAPS):
            error_s = self._gap_errors_s[stop]
            if error_s != self._stated_errors_s[stop]:
                self._stated_errors_s[stop] = error_s
                self._writer.state_gap_error(stop - self.first, error_s)

    def _wait_for_workers(self) -> None:
        deadline_s = time.monotonic() + _CATCHING_UP_S
        while not self.failure and not self._is_decided(self._reader.cursor):
            if time.monotonic() > deadline_s:
                return
            time.sleep(0.01)

    def _sync_often(self) -> None:
        while not self._over.wait(SYNC_S):
            self._writer.sync()
            self._room_on_disk_s = self._writer.seconds_left()
            self._writer.check_space()

    def _guarded(self, job: Callable[[], None]) -> None:
        """Do a job. If it fails, keep that as the run's failure, unless there is one already."""
        try:
            job()
        except Exception as error:
            _log.exception("Recording %s failed.", self.files.header)
            if self.failure is None:
                self.failure = RunError(self._stopped(_explained(error)))

    def _stopped(self, reason: Message) -> Message:
        """Say that recording has stopped, and name the run's header only if there is one."""
        if not os.path.exists(self.files.header):  # noqa: PTH110 (This never raises.)
            return Message("Recording could not begin. {reason}", reason=reason)
        return Message(
            "Recording has stopped. {reason} What was written is kept in {path}.",
            reason=reason,
            path=self.files.header,
        )


def _explained(error: Exception) -> Message:
    """Say in a sentence why recording failed. A `RunError` names the file itself."""
    cause = error.__cause__ if isinstance(error, RunError) else error
    if isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT):
        return Message("The disk is full.")
    if isinstance(error, RunError):
        return as_message(error)
    if isinstance(error, OSError):
        return Message("Writing to disk failed ({reason}).", reason=system_reason(error))
    return as_message(f"{error!r}.")
