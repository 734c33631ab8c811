"""Where a subject's recordings are cut into epochs: around their events, or from end to end."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from phasewell.analysis.cutting import Rejection, no_tile_length
from phasewell.analysis.epochs import epochs_of, protocol_defaults
from phasewell.analysis.maps.plan import MapPlan
from phasewell.errors import UserError, listing
from phasewell.messages import Message, in_context
from phasewell.recording.base import Recording, Seconds, is_unbroken
from phasewell.recording.bids.reading import channels_to_use
from phasewell.recording.event_names import all_events_named, classes_in
from phasewell.setting_names import named
from phasewell.stream import Channel
from phasewell.stream.info import have_one_rate

MAX_EPOCH_SAMPLES = 1 << 16

_WHOLE_FILE_EPOCH_S = 2.0  # The length of the epochs of a file that is cut whole, by default.


@dataclass(frozen=True)
class MappedRun:
    """A recording, with the rows of the channels and the span of the samples that are mapped."""

    recording: Recording
    rows: list[int]
    span: range

    @property
    def channels(self) -> list[Channel]:
        """The mapped channels, as this recording describes them."""
        return [self.recording.info.channels[row] for row in self.rows]


@dataclass(frozen=True, order=True)
class Cut:
    """Where one epoch lies. Cuts sort by recording, and then by time."""

    run: int
    """The number of its recording."""
    start: int
    """Its first sample."""
    kind: int
    """The number of its class."""
    tile_of: int | None = field(default=None, compare=False)
    """If it is one of the tiles of a long event, the first sample of that event."""


@dataclass(frozen=True)
class FoundEpochs:
    """All the epochs of a subject's runs, before a contrast draws among them."""

    classes: tuple[str, ...]
    cuts: list[Cut]
    start_s: float
    """How long after its event an epoch starts."""
    lengths: list[int]
    """The lengths in samples that the epochs have, before all are cut to the shortest."""

    def counts(self) -> tuple[int, ...]:
        """Count the epochs of each class."""
        kinds = [cut.kind for cut in self.cuts]
        return tuple(kinds.count(kind) for kind in range(len(self.classes)))


def runs_to_map(recordings: Sequence[Recording], plan: MapPlan) -> tuple[MappedRun, ...]:
    """Choose each recording's channels and span. Raises unless they can be mapped together."""
    names = channels_to_use(recordings, plan.channels)
    if len(names) < 2:
        raise UserError(
            Message(
                "Maps compare channels, and there is only {channel}. Give two or more.",
                channel=names[0],
            )
        )
    first = recordings[0].info
    for recording in recordings:
        if not have_one_rate(recording.info, first):
            raise UserError(
                Message(
                    "{first} is sampled at {first_hz:g} Hz and {other} at {other_hz:g} Hz. "
                    "Map them apart.",
                    first=first.name,
                    first_hz=first.sfreq,
                    other=recording.info.name,
                    other_hz=recording.info.sfreq,
                )
            )
    return tuple(
        MappedRun(recording, recording.info.pick(names), recording.span(plan.crop_s))
        for recording in recordings
    )


def find_epochs(runs: Sequence[MappedRun], n_first: int, plan: MapPlan, reach: int) -> FoundEpochs:
    """Cut epochs around the events of the classes, or cut the runs whole if there are no classes.

    Any runs after the first `n_first` are contrasted with those, and then all are cut whole.
    `reach` is the half-length of the longest wavelet.
    """
    if n_first == len(runs):
        usual = protocol_defaults([run.recording for run in runs], plan.classes)
        class_names = plan.classes or usual.classes
        if class_names:
            return _around_events(runs, plan, class_names, plan.epoch_s or usual.epoch)
    return _end_to_end(runs, n_first, plan, reach)


def reject_epochs(
    epochs: FoundEpochs, runs: Sequence[MappedRun], limit_uv: float | None
) -> tuple[FoundEpochs, Sequence[str]]:
    """Drop the epochs that swing beyond the limit. Returns the rest, and warnings of the loss."""
    rejection = Rejection(limit_uv)
    length = min(epochs.lengths, default=0)
    kept = []
    for cut in epochs.cuts:
        run = runs[cut.run]
        span = range(cut.start, cut.start + length)
        if rejection.keeps(run.recording, run.rows, span, epochs.classes[cut.kind]):
            kept.append(cut)
    return replace(epochs, cuts=kept), rejection.notes()


def _around_events(
    runs: Sequence[MappedRun], plan: MapPlan, class_names: Sequence[str], epoch_s: Seconds | None
) -> FoundEpochs:
    """Cut an epoch at each event of the classes, or several in an event that is to be tiled."""
    recordings = [run.recording for run in runs]
    events = all_events_named(class_names, recordings)
    classes = tuple(dict.fromkeys(event.name for event in events))
    if plan.must_contrast and len(classes) != 2:
        raise UserError(
            Message(
                "A contrast has two classes, but these are {n_classes}: {classes}. "
                "Name two, or pool events as in A+B,C.",
                n_classes=len(classes),
                classes=listing(classes),
            )
        )
    labels = {event.label for event in events}
    plan.cutting.check(recordings, labels)
    tiled = plan.cutting.tiled(recordings)
    if tiled and not epoch_s:
        epoch_s = (0.0, _shortest_event_s(recordings, labels - tiled))

    cuts = set()
    lengths = []
    for number, run in enumerate(runs):
        run_classes = classes_in(run.recording, events)
        for epoch in epochs_of(run.recording, run_classes, epoch_s, tiled, plan.cutting):
            if run.span.start <= epoch.start and epoch.stop <= run.span.stop:
                tile_of = epoch.event.sample if epoch.event.label in tiled else None
                cuts.add(Cut(number, epoch.start, classes.index(epoch.label), tile_of))
                lengths.append(epoch.stop - epoch.start)
    sfreq = recordings[0].info.sfreq
    start_s = round(epoch_s[0] * sfreq) / sfreq if epoch_s else 0.0
    return FoundEpochs(classes, sorted(cuts), start_s, lengths)


def _shortest_event_s(recordings: Sequence[Recording], labels: Collection[str]) -> float:
    """Return the length of a tile, which is that of the shortest lasting event of these labels."""
    lengths = [
        event.n_samples
        for recording in recordings
        for event in recording.events
        if event.label in labels and event.n_samples
    ]
    if not lengths:
        raise no_tile_length()
    return min(lengths) / recordings[0].info.sfreq


def _end_to_end(runs: Sequence[MappedRun], n_first: int, plan: MapPlan, reach: int) -> FoundEpochs:
    """Cut whole runs into epochs, clear of breaks and of the edges where wavelets do not fit."""
    if plan.cutting.tile:
        raise UserError(
            Message(
                "{setting} cuts the events of a class, and these files are cut whole.",
                setting=named("tile"),
            ),
            setting="tile",
        )
    start_s, stop_s = plan.epoch_s or (0.0, _WHOLE_FILE_EPOCH_S)
    sfreq = runs[0].recording.info.sfreq
    if not 1 <= (stop_s - start_s) * sfreq <= MAX_EPOCH_SAMPLES:
        raise UserError(
            Message(
                "{setting} takes a start and a later end, at most {longest_s:g} s apart.",
                setting=named("epoch"),
                longest_s=MAX_EPOCH_SAMPLES / sfreq,
            ),
            setting="epoch",
        )
    length = round((stop_s - start_s) * sfreq)
    cuts = []
    for number, run in enumerate(runs):
        kind = 0 if number < n_first else 1
        for start in range(run.span.start + reach, run.span.stop - reach - length + 1, length):
            if is_unbroken(run.recording, start - reach, start + length + reach):
                cuts.append(Cut(number, start, kind))
    classes = plan.classes or _whole_file_classes(contrasted=n_first < len(runs))
    return FoundEpochs(classes, cuts, start_s=0.0, lengths=[length])


def _whole_file_classes(*, contrasted: bool) -> tuple[Message, ...]:
    """Name the classes of files that are cut whole, for a user who did not."""
    if contrasted:
        return (
            in_context("the name of a class", "first files"),
            in_context("the name of a class", "second files"),
        )
    return (in_context("the name of a class", "whole recording"),)
