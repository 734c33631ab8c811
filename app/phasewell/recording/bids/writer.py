"""Writing one run to disk, so that at every moment its files can be opened as they are."""

import errno
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version

import numpy as np

from phasewell.arrays import Signal
from phasewell.errors import RunError, UserError, system_reason
from phasewell.files import probe_folder
from phasewell.messages import Message, as_message
from phasewell.recording.bids import sidecars
from phasewell.recording.bids.appending import AppendOnly, sync_file, sync_folder
from phasewell.recording.bids.dataset import list_participant, prepare_dataset
from phasewell.recording.bids.derived_tables import DerivedTables
from phasewell.recording.bids.event_files import EventFiles
from phasewell.recording.bids.layout import Destination, RunFiles, claim_run
from phasewell.recording.bids.switch_log import SwitchLog
from phasewell.recording.readers import brainvision
from phasewell.stream import Event, StreamInfo
from phasewell.updated_file import HeldFilesError, UpdatedFiles

FORMAT_VERSION = 2
"""The version of the layout of a run's files, which `run.json` states."""
RESERVE_BYTES = 2 << 20
"""A run stops with this much free, so that its events can still be written."""

_VALUE_BYTES = 4
"""The size of one channel's sample, a float32."""
_UNKNOWN_LENGTH_S = 600.0
"""How much signal there must be room for, if a run has no set length."""
_ZEROS_AT_ONCE = 4096
"""How many samples of a gap are written at a time."""
_WINDOWS_MAX_PATH = 260
_LONGEST_SUFFIX = "desc-feedback_timeseries.tsv"
"""The suffix of the file of a run that has the longest path."""


@dataclass(frozen=True)
class RunDetails:
    """What is kept beside a run's signal, and how long the run should last."""

    settings: Mapping[str, object] = field(default_factory=dict)
    """Further fields of `run.json`."""
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    """Files to keep under `derivatives`, by their suffixes."""
    participant: Mapping[str, str] = field(default_factory=dict)
    """The subject's cells of `participants.tsv`, by their columns."""
    event_columns: Mapping[str, str] = field(default_factory=dict)
    """The description of each further column of `events.tsv`."""
    expected_s: float | None = None


def check_room(
    destination: Destination, info: StreamInfo, length_s: float | None, other_bytes: float = 0
) -> None:
    """Refuse a place that cannot take this much signal, or ten minutes if the length is open."""
    if length_s is None:
        length_s = _UNKNOWN_LENGTH_S
    signal_bytes = length_s * info.sfreq * _VALUE_BYTES * len(info.channels)
    needed = signal_bytes + other_bytes + 2 * RESERVE_BYTES
    try:
        destination.root.mkdir(parents=True, exist_ok=True)
        probe_folder(destination.root)
        _probe_longest_path(destination)
        free = shutil.disk_usage(destination.root).free
    except OSError as error:
        raise _unusable(destination, error) from error
    if free < needed:
        raise UserError(
            Message(
                "{folder} has {free_mb:.1f} MB of free space, and {length_s:.0f} s of this signal "
                "need {needed_mb:.1f} MB. Make room, or choose another folder.",
                folder=destination.root,
                free_mb=free / 1e6,
                length_s=length_s,
                needed_mb=needed / 1e6,
            )
        )


def _unusable(destination: Destination, error: Exception) -> UserError:
    if isinstance(error, OSError) and error.strerror:
        reason = system_reason(error)
    else:
        reason = as_message(error)
    return UserError(
        Message(
            "Cannot record into {folder}: {reason}. Choose another folder.",
            folder=destination.root,
            reason=reason,
        )
    )


def _probe_longest_path(destination: Destination) -> None:
    """Raise OSError if the paths of a run's files would be too long.

    Windows has a limit unless it was lifted, and the run would meet it only once under way.
    """
    longest = RunFiles(destination, 1).derived(_LONGEST_SUFFIX)
    if len(str(longest.absolute())) < _WINDOWS_MAX_PATH:
        return
    with tempfile.TemporaryDirectory(
        prefix=".", dir=destination.root, ignore_cleanup_errors=True
    ) as folder:
        probe = folder / longest.relative_to(destination.root)
        try:
            probe.parent.mkdir(parents=True)
            probe.touch()
        except OSError as error:  # Windows says that the path was not found.
            reason = Message("the paths of its files would be too long")
            raise OSError(error.errno, reason) from error


class RunWriter:
    """Writes one run into a BIDS data set as its samples arrive.

    One thread appends while another syncs, so a slow disk never holds samples in the process.

    The files appear with the first samples, the header last. So a run that never got a sample
    leaves nothing behind, and a header is never without its data. A sidecar that another program
    holds is brought up to date when it is let go, and no sample waits for it.
    """

    def __init__(self, destination: Destination, info: StreamInfo, details: RunDetails) -> None:
        self.sfreq = info.sfreq
        self._info = info
        self._details = details
        self._frame_bytes = _VALUE_BYTES * len(info.channels)
        check_room(destination, info, details.expected_s)
        try:
            prepare_dataset(destination)
            self.files = claim_run(destination)
        except (OSError, RunError) as error:
            raise _unusable(destination, error) from error
        self.tables = DerivedTables(self.files)
        self.log = SwitchLog(self.tables, info.sfreq)
        self._data: AppendOnly | None = None
        self._sidecars = UpdatedFiles()
        self._events = EventFiles(self.files, self._sidecars, info.sfreq)
        self._begun = False
        self._first_files_synced = False
        self._closed = False
        self._participant_warning: Message | None = None
        self.audio_bytes_per_s = 0.0
        """How fast the run's audio, if it has any, fills the same disk."""
        self.statuses: sidecars.ChannelStatuses = {}
        """Channels' status and its description. Any thread may replace it."""
        self._stored_statuses: sidecars.ChannelStatuses = {}

    @property
    def warnings(self) -> list[str]:
        """What to tell the operator once the run has ended."""
        warnings: list[Message] = []
        if participant_warning := self._participant_warning:
            warnings.append(participant_warning)
        table_name = self.files.raw("channels.tsv").name
        warnings += sidecars.label_warnings(table_name, self._info.names)
        if self.n_samples and self.statuses != self._stored_statuses:
            warnings.append(
                Message(
                    "{table} could not be updated, so it lacks the latest marks of channels.",
                    table=table_name,
                )
            )
        for path, copy in self._sidecars.set_aside:
            warnings.append(
                Message(
                    "{name} was changed while it was being recorded. That version is kept as "
                    "{copy}.",
                    name=path.name,
                    copy=copy.name,
                )
            )
        return [*warnings, *self._events.warnings]

    @property
    def held_error(self) -> HeldFilesError | None:
        """What to say of the files that another program still holds, though the run has ended."""
        return self._sidecars.held_error

    @property
    def n_samples(self) -> int:
        return self._data.size // self._frame_bytes if self._data else 0

    def seconds_left(self) -> float:
        """Return how long the free space will last."""
        free = shutil.disk_usage(self.files.destination.root).free - RESERVE_BYTES
        return free / (self._frame_bytes * self._info.sfreq + self.audio_bytes_per_s)

    def append(self, data: Signal) -> None:
        """Add samples, shaped (channels, samples)."""
        if data.shape[1] == 0:
            return
        frames = brainvision.frames(data)
        if self._data is None:
            self._begin(frames)
        else:
            self._data.append(frames)

    def append_gap(self, n_samples: int) -> None:
        """Add zeros for lost samples.

        The event that marks the gap goes to disk first: zeros without it would pass for a signal.
        """
        start = self.n_samples
        self._events.add_gap(start, start + n_samples)
        if self._data:
            self._events.write(start + n_samples)
        for n_done in range(0, n_samples, _ZEROS_AT_ONCE):
            shape = (len(self._info.channels), min(n_samples - n_done, _ZEROS_AT_ONCE))
            self.append(np.zeros(shape, dtype=np.float32))

    def state_gap_error(self, stop: int, error_s: float) -> None:
        """Say how far off the length may be of a gap that was appended, and ends at `stop`."""
        self._events.state_gap_error(stop, error_s)

    def mark(self, event: Event | None, key: object = None) -> None:
        """Add, replace or withdraw an event, as `EventFiles.add` does, even after the run's end."""
        self._events.add(event, key)
        if self._closed and self._begun:
            self._events.finish(self.n_samples)

    def sync(self) -> None:
        """Put the samples, events, log and channels' statuses so far on the disk."""
        if self._data is None or not self._begun:
            return
        self._data.sync()
        self._events.write(self.n_samples)
        self._sidecars.catch_up()
        self.tables.flush()
        self._store_statuses()
        if not self._first_files_synced:
            self._first_files_synced = True
            self._sync_first_files()

    def check_space(self) -> None:
        """Raise the error of a full disk once only the reserve is left."""
        if self.seconds_left() <= 0:
            raise OSError(errno.ENOSPC, "No space left on device")

    def close(self) -> None:
        """Finish the files. Raises `HeldFilesError` if one had to be left beside its place."""
        self._closed = True
        try:
            if self._begun:
                self._finish()
        finally:
            self.files.release()
            self.tables.close()
            if self._data:
                self._data.close()
        if error := self.held_error:
            raise error

    def _begin(self, frames: bytes) -> None:
        """Make all of the run's files, with its first samples."""
        files = self.files
        started = datetime.now(UTC)
        self._write_derivatives(started)
        self._write_sidecars()
        self._events.begin(len(frames) // self._frame_bytes, started)
        self._data = AppendOnly(files.raw("eeg.eeg"), self._frame_bytes)
        self._data.append(frames)
        header_text = brainvision.header_text(f"{files.stem}_eeg", self._info)
        self._sidecars.write(files.header, header_text, sync=False)
        self._begun = True
        files.release()
        self._list_participant()  # Last, as others share that table and it may have to wait.

    def _finish(self) -> None:
        """Write what was waiting, and the run's length."""
        self.sync()
        if self._participant_warning:  # The table may have become free during the run.
            self._list_participant()
        description = sidecars.eeg_json(self._info, self.files.destination.task, self.n_samples)
        self._events.finish(self.n_samples)
        self._sidecars.write(self.files.raw("eeg.json"), description)
        self._sidecars.finish()

    def _write_derivatives(self, started: datetime) -> None:
        run = {
            "format_version": FORMAT_VERSION,
            "program_version": version("phasewell"),
            "started": started.isoformat(),
            "source": self._info.name,
            "simulated": self._info.simulated,
            "warnings": self._info.warnings,
            **self._details.settings,
        }
        self.files.derived("run.json").parent.mkdir(parents=True, exist_ok=True)
        contents = {"run.json": sidecars.json_text(run).encode(), **self._details.attachments}
        for suffix, content in contents.items():
            self._sidecars.write(self.files.derived(suffix), content, sync=False)

    def _list_participant(self) -> None:
        destination = self.files.destination
        self._participant_warning = list_participant(destination, self._details.participant)

    def _write_sidecars(self) -> None:
        self.files.header.parent.mkdir(parents=True, exist_ok=True)
        texts = {
            "eeg.json": sidecars.eeg_json(self._info, self.files.destination.task, n_samples=None),
            "channels.tsv": sidecars.channels_tsv(self._info),
            "events.json": sidecars.events_json(self._details.event_columns),
        }
        for suffix, text in texts.items():
            self._sidecars.write(self.files.raw(suffix), text, sync=False)

    def _store_statuses(self) -> None:
        statuses = self.statuses  # Read once, as another thread may replace it.
        if statuses == self._stored_statuses:
            return
        table = sidecars.channels_tsv(self._info, statuses)
        with suppress(RunError):  # The next sync tries again.
            self._sidecars.write(self.files.raw("channels.tsv"), table)
            self._stored_statuses = statuses

    def _sync_first_files(self) -> None:
        """Sync the files that `_begin` made, and the folders above them.

        They were written without waiting for the disk, to get the first samples out sooner.
        """
        for folder in (self.files.header.parent, self.files.derived("run.json").parent):
            for path in folder.glob(f"{self.files.stem}_*"):
                sync_file(path)
            for parent in (folder, *folder.parents[:4]):
                sync_folder(parent)
