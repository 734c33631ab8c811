"""Opening a text table as a recording, in one pass that sets its samples aside."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from phasewell.arrays import Floats, Signal
from phasewell.encodings import is_unicode
from phasewell.messages import Message
from phasewell.recording.base import Recording, merged, warned
from phasewell.recording.readers.joins import with_joins
from phasewell.recording.readers.limits import check_given_sfreq
from phasewell.recording.readers.text.columns.inference import infer_layout
from phasewell.recording.readers.text.columns.layout import TableLayout
from phasewell.recording.readers.text.contents import TableContents
from phasewell.recording.readers.text.devices.exported import exported_layout
from phasewell.recording.readers.text.devices.mind_wandering import mind_wandering_layout
from phasewell.recording.readers.text.devices.muse import muse_layout
from phasewell.recording.readers.text.devices.openbci import openbci_layout
from phasewell.recording.readers.text.devices.openvibe import openvibe_layout
from phasewell.recording.readers.text.parsing.line_reader import not_a_table
from phasewell.recording.readers.text.parsing.preview import TablePreview, read_preview
from phasewell.recording.readers.text.row_reader import RowReader
from phasewell.recording.readers.text.timing.hidden_losses import place_lossy_rows
from phasewell.recording.readers.text.timing.row_timeline import RowTimeline, place_rows
from phasewell.recording.readers.text.timing.sampling_rate import sfreq_without_stamps
from phasewell.recording.readers.timeline import gaps_between, loader_with_gaps
from phasewell.recording.readers.triggers import find_pulses
from phasewell.stream import Channel, Event, Gap, StreamInfo
from phasewell.stream.channels.names import tidy_names
from phasewell.stream.rules.counters import find_skips

_RECOGNISERS = (
    exported_layout,
    openbci_layout,
    muse_layout,
    mind_wandering_layout,
    openvibe_layout,
)
"""The layouts of known programs, in the order in which they are tried."""


def open_table(path: Path, sfreq: float | None = None) -> Recording:
    """Open a table with a row per sample. A given `sfreq` wins over what the file says."""
    check_given_sfreq(sfreq)
    preview = read_preview(path)
    layout = _find_layout(preview)
    _check_has_samples(preview, layout)
    if layout.time is None:
        sfreq_without_stamps(path, layout, sfreq)  # Ask for a missing rate before the long work.

    reader = RowReader(preview, layout)
    contents = TableContents(path, layout)
    for rows in reader:
        contents.add(rows)
    n_rows = contents.spool.n_samples
    if not n_rows:
        raise not_a_table(path, Message("it has no whole row of numbers"))

    stamps = contents.stamps()
    timeline = _timeline(path, layout, contents, sfreq)
    events = _marker_events(layout, contents, timeline, stamps)
    channels = _channels(layout)
    warnings = (
        *preview.warnings,
        *layout.warnings,
        *reader.warnings,
        *timeline.warnings,
        *_blank_first_row_warnings(path, layout),
        *_code_page_warnings(path, channels, events),
    )
    info = StreamInfo(
        path.name,
        timeline.sfreq,
        channels,
        simulated=layout.simulated,
        warnings=warnings,
        sfreq_error_hz=timeline.sfreq_error_hz,
    )
    recording = Recording(
        path=path,
        info=info,
        n_samples=timeline.pieces[-1].stop,
        events=tuple(events),
        _load=loader_with_gaps(contents.spool.read, timeline.pieces, len(channels)),
        gaps=_gaps(timeline, contents),
    )
    return _with_pulses(with_joins(recording, timeline.joins), layout)


def _find_layout(preview: TablePreview) -> TableLayout:
    for recognise in _RECOGNISERS:
        if layout := recognise(preview):
            return layout
    return infer_layout(preview)


def _check_has_samples(preview: TablePreview, layout: TableLayout) -> None:
    """Refuse a table with no signal, or one with no names that has more words than signals."""
    n_text_columns = sum(marker.is_guessed for marker in layout.markers)
    is_mostly_words = not preview.headings and n_text_columns > len(layout.signals)
    if not layout.signals or is_mostly_words:
        raise not_a_table(preview.path, Message("it has no column of samples"))


def _timeline(
    path: Path, layout: TableLayout, contents: TableContents, sfreq: float | None
) -> RowTimeline:
    eeg_rows = [row for row, signal in enumerate(layout.signals) if signal.channel.kind == "eeg"]

    def read_eeg(start: int, stop: int) -> Signal:
        return contents.spool.read(start, stop)[eeg_rows]

    stamps = contents.stamps()
    skips = find_skips(contents.counter(), layout.counter_modulus)
    first = place_rows(path, layout, contents.spool.n_samples, stamps, skips, sfreq)
    return place_lossy_rows(path, layout, stamps, skips, sfreq, first, read_eeg)


def _channels(layout: TableLayout) -> tuple[Channel, ...]:
    names = tidy_names([signal.channel.name for signal in layout.signals])
    return tuple(
        replace(signal.channel, name=name)
        for signal, name in zip(layout.signals, names, strict=True)
    )


def _marker_events(
    layout: TableLayout, contents: TableContents, timeline: RowTimeline, stamps: Floats
) -> list[Event]:
    events: list[Event] = []
    for collector in contents.markers:
        events += collector.events(timeline, stamps, contents.marker_only_rows)
    if layout.relabel:
        return layout.relabel(events, timeline.sfreq)
    return events


def _gaps(timeline: RowTimeline, contents: TableContents) -> tuple[Gap, ...]:
    """Return the gaps of lost rows and of blank rows, joined where they touch."""
    blank_gaps = [
        Gap(timeline.sample_of(start), timeline.sample_of(stop - 1) + 1)
        for start, stop in contents.blank_runs()
    ]
    return merged([*gaps_between(timeline.pieces), *blank_gaps])


def _with_pulses(recording: Recording, layout: TableLayout) -> Recording:
    """Add an event for each pulse in the trigger columns, and sort all the events."""
    signal_columns = [signal.index for signal in layout.signals]
    prefix_by_row = {
        signal_columns.index(trigger.index): trigger.prefix for trigger in layout.triggers
    }
    pulses, warnings = find_pulses(recording, list(prefix_by_row))
    events = list(recording.events)
    for row, prefix in prefix_by_row.items():
        for pulse in pulses[row]:
            length = pulse.stop - pulse.start
            if length == 1:
                length = 0  # As with markers, one row alone is an instant.
            events.append(Event(pulse.start, length, f"{prefix}{pulse.code}"))
    recording = replace(recording, events=tuple(sorted(events)), _pulses_unread=not layout.triggers)
    return warned(recording, *warnings)


def _blank_first_row_warnings(path: Path, layout: TableLayout) -> list[Message]:
    if not layout.blank_first_row:
        return []
    return [Message("{file} begins with a row of zeros, which is marked as a gap.", file=path.name)]


def _code_page_warnings(
    path: Path, channels: Iterable[Channel], events: Iterable[Event]
) -> list[Message]:
    """Warn if a name or a label goes beyond ASCII, in a file whose encoding had to be guessed."""
    words = [channel.name for channel in channels] + [event.label for event in events]
    example = next((word for word in words if not word.isascii()), None)
    if example is None or is_unicode(path):
        return []
    warning = Message(
        "{file} is not Unicode, and was read as Western European Windows text. If {word!r} is "
        "misspelt, save the file as UTF-8.",
        file=path.name,
        word=example,
    )
    return [warning]
