"""From what the user chose to the classes, channels and epoch of a decoder to be trained."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from phasewell.analysis.cutting import Cutting, no_tile_length
from phasewell.analysis.epochs import protocol_defaults
from phasewell.decoders.cleaning.bad_channels import in_region
from phasewell.decoders.decoder import Decoder, DecoderSetup
from phasewell.decoders.methods import Method
from phasewell.decoders.model_file import MAX_EPOCH_VALUES
from phasewell.decoders.recipes import our_recipes
from phasewell.errors import UserError, about, listing
from phasewell.messages import Message
from phasewell.recording.base import Recording, Seconds, marked_bad
from phasewell.recording.event_names import ClassEvent, all_events_named, classes_in, has_events
from phasewell.setting_names import named
from phasewell.stream.channels.numbering import check_not_numbered
from phasewell.stream.info import surest_rate

BY_HAND = Message("marked by hand")
"""The reason why a channel is left out, if the user or a recording's review called it bad."""

_MIN_EPOCH_S = 0.1
"""No epoch is shorter than this, and events that are shorter count as instants."""
_USUAL_DECODER = "riemann"
"""The decoder for events that no recipe states to be its own."""


@dataclass(frozen=True)
class Selection:
    """What the user chose of some recordings, to train or score a decoder on."""

    classes: tuple[str, ...] = ()
    """The events to tell apart. With none, they are the protocol's."""
    epoch_s: Seconds | None = None
    """Seconds from each event. With None, the protocol, the recipe or the events decide."""
    channels: tuple[str, ...] | None = None
    bad: tuple[str, ...] = ()
    """Channels to leave out, besides those that the recordings mark as bad."""
    crop_s: Seconds | None = None
    sfreq: float | None = None
    """The rate of any file that does not state its own."""
    cutting: Cutting = field(default_factory=Cutting)
    window_s: float | None = None
    """The length of the overlapping windows that each epoch is cut into. None leaves it whole."""


@about("classes")
def class_events(recordings: Sequence[Recording], wanted: Sequence[str]) -> tuple[ClassEvent, ...]:
    """Return the events of the classes that are `wanted`, or else of those in the protocol."""
    example = named("classes", ["A", "B"])
    names = wanted or protocol_defaults(recordings).classes
    if not names:
        counts = Counter(event.label for recording in recordings for event in recording.events)
        raise UserError(
            Message(
                "Name the classes, as in {example}. The events are: {events}.",
                example=example,
                events=listing(f"{label} ({count})" for label, count in sorted(counts.items())),
            )
        )
    if not wanted:  # A protocol may list a class that these runs happen to lack.
        names = [name for name in names if has_events(name, recordings)]
    events = all_events_named(names, recordings)
    for recording in recordings:
        classes_in(recording, events)  # This refuses an event that is in two classes.
    classes = {event.name for event in events}
    if len(classes) < 2:
        raise UserError(
            Message(
                "A decoder tells two classes or more apart, and there is only: {classes}. "
                "Name them with {example}.",
                classes=listing(classes),
                example=example,
            )
        )
    return tuple(dict.fromkeys(events))


def class_names(events: Sequence[ClassEvent]) -> tuple[str, ...]:
    """Return the classes of some events, each once, in the order in which they first come."""
    return tuple(dict.fromkeys(event.name for event in events))


def usual_decoder(events: Sequence[ClassEvent]) -> str:
    """Return the decoder to use if none is named, such as `erp` for a speller's flashes."""
    labels = {event.label for event in events}
    suited = (name for name, recipe in our_recipes().items() if recipe.usual_for == labels)
    return next(suited, _USUAL_DECODER)


def blank_decoder(
    recordings: Sequence[Recording],
    method: Method,
    choice: Selection,
    events: tuple[ClassEvent, ...],
) -> Decoder:
    """Make a decoder that has its classes, channels and epoch, and has yet to learn.

    The first recording gives the rate and the names of the channels.
    """
    sfreq = surest_rate([recording.info for recording in recordings])
    channels, marked = _good_and_marked_channels(recordings, method, choice)
    start_s, stop_s = (
        choice.epoch_s
        or protocol_defaults(recordings, [event.label for event in events]).epoch
        or method.traits.usual_epoch_s
        or _epoch_from_durations(recordings, events, method, choice.cutting)
    )
    longest_s = MAX_EPOCH_VALUES / 2 / sfreq / len(channels)
    if not _MIN_EPOCH_S <= stop_s - start_s < longest_s:
        raise UserError(
            Message(
                "An epoch of {start:g} to {stop:g} s is not possible. {setting} takes a start and "
                "an end in seconds from the event, from {least:g} s to a few minutes apart.",
                start=start_s,
                stop=stop_s,
                setting=named("epoch"),
                least=_MIN_EPOCH_S,
            ),
            setting="epoch",
        )
    start = round(start_s * sfreq)
    stop = round(stop_s * sfreq)
    # The two ends are rounded apart, so an epoch may be a sample short of a window as long as it.
    if choice.window_s and round(choice.window_s * sfreq) > stop - start + 1:
        raise UserError(
            Message(
                "A window of {window:g} s does not fit in epochs of {length:.3g} s. Shorten "
                "{setting}, or lengthen {epoch}.",
                window=choice.window_s,
                length=stop_s - start_s,
                setting=named("window"),
                epoch=named("epoch"),
            ),
            setting="window",
        )
    setup = DecoderSetup(
        name=method.name,
        classes=class_names(events),
        sfreq=sfreq,
        channels=channels,
        epoch=(start, stop),
        events=events,
        left_out=dict.fromkeys(marked, BY_HAND),
        files=tuple(recording.path.name for recording in recordings),
        simulated=any(recording.info.simulated for recording in recordings),
    )
    return method.blank(setup)


@about("channels")
def _good_and_marked_channels(
    recordings: Sequence[Recording], method: Method, choice: Selection
) -> tuple[tuple[str, ...], list[str]]:
    """Return the channels to use, and those that would be used if they were not marked as bad."""
    info = recordings[0].info
    wanted = choice.channels
    fixed = method.traits.channels
    if fixed and (wanted is None or len(wanted) != len(fixed)):
        wanted = fixed
    names = [info.names[row] for row in info.pick(wanted)]
    bad_rows = {info.find(name) for recording in recordings for name in marked_bad(recording)}
    bad_rows.difference_update(info.pick(choice.channels or ()))  # Naming a channel keeps it.
    bad_rows.update(info.pick(choice.bad))
    marked = [name for name in names if info.find(name) in bad_rows]
    good = [name for name in names if name not in marked]
    if not good or (marked and fixed):
        raise UserError(
            Message(
                "The decoder cannot do without {channels}, marked as bad.", channels=listing(marked)
            )
        )
    recipe = method.recipe
    if recipe and (recipe.region != "all" or recipe.ica or recipe.reference == "laplacian"):
        check_not_numbered(info.names, good, "decoder")
    if recipe and not fixed:
        good = in_region(good, recipe.region)
    return tuple(good), marked


def _epoch_from_durations(
    recordings: Sequence[Recording],
    events: Sequence[ClassEvent],
    method: Method,
    cutting: Cutting,
) -> Seconds:
    """Return an epoch as long as the events themselves, of those that are not tiled.

    All classes get one length, the shortest label's median, so that length cannot give one away.
    """
    tiled = cutting.tiled(recordings)
    durations_s: dict[str, list[float]] = {
        event.label: [] for event in events if event.label not in tiled
    }
    if not durations_s:
        raise no_tile_length()
    for recording in recordings:
        for event in recording.events:
            if event.label in durations_s:
                durations_s[event.label].append(event.n_samples / recording.info.sfreq)
    medians_s = [float(np.median(of_label)) for of_label in durations_s.values() if of_label]
    if not medians_s:
        raise UserError(
            Message(
                "{recording} has none of the events {events}.",
                recording=recordings[0].info.name,
                events=listing(durations_s),
            )
        )
    shortest_s = min(medians_s)
    if shortest_s >= _MIN_EPOCH_S:
        return 0.0, shortest_s
    if method.traits.epoch_of_instants_s:
        return method.traits.epoch_of_instants_s
    raise UserError(
        Message(
            "The events {events} are instants. Say which seconds around each to use, "
            "as in {example}.",
            events=listing(durations_s, 8),
            example=named("epoch", (0, 4)),
        ),
        setting="epoch",
    )
