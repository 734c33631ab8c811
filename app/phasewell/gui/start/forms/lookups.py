"""The choices that forms offer. These read files and load libraries, so they run in a thread."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from phasewell.errors import UserError
from phasewell.gui.language import language, retold, tr
from phasewell.messages import Message

if TYPE_CHECKING:
    from phasewell.experiment.protocol.file import Protocol
    from phasewell.experiment.sitting.records import Records

Offers = dict[str, str]
"""From each value to the words that it is shown in."""

_MAKERS = {
    "synthetic": Message("Simulated subject (no amplifier)"),
    "gusbamp": Message("g.tec g.USBamp"),
    "dt9816": Message("Data Translation DT9816"),
    "cyton": Message("OpenBCI Cyton"),
    "lsl": Message("Lab Streaming Layer (LSL) stream"),
    "brainflow": Message("BrainFlow headset: Muse, Ganglion, Unicorn and others"),
}
"""What each of our drivers is called."""
EXAMPLE_RIGS = {
    "cyton-rig": Message("OpenBCI Cyton, 8 channels at 250 Hz"),
    "lsl-rig": Message("An EEG stream and its markers, over LSL"),
    "music-rig": Message("Two g.USBamp, 32 channels"),
    "speech-rig": Message("Grass and DT9816, 6 channels, with a microphone"),
}
"""The titles of the bundled rigs, as their files have them, in a form that can be translated."""


def devices() -> Offers:
    """Offer our drivers by their makers' names, and any that another package adds."""
    from phasewell.engine.devices.sources import drivers

    ours = {name: retold(words) for name, words in _MAKERS.items()}
    return ours | {name: name for name in sorted(drivers("sources")) if name not in _MAKERS}


def sources(rig_files: tuple[str, ...]) -> Offers:
    """Offer the user's own rig files, then the devices, and then the bundled rigs."""
    from phasewell.engine.devices.rig import Rig

    offers = {}
    for path in filter(Path.is_file, map(Path, rig_files)):
        words = tr("Rig file {name}", name=path.name)
        with suppress(UserError):  # Choosing it shows what is wrong with it.
            if title := Rig.read(path).tables.title:
                words += f": {title}"
        offers[str(path)] = words
    examples = {
        name: tr("Example rig: {title}", title=title) for name, title in EXAMPLE_RIGS.items()
    }
    return offers | devices() | examples


def serial_ports() -> list[str]:
    from serial.tools.list_ports import comports

    return [port.device for port in sorted(comports())]


def lsl_streams() -> list[str]:
    """Search the network for the names of signal streams. This is done only on request."""
    from phasewell.engine.devices.sources import drivers

    return list(import_module(drivers("sources")["lsl"].module).signal_names())


def speakers() -> list[str]:
    from phasewell.stream.sound.cards import device_names

    return device_names("output")


def microphones() -> list[str]:
    from phasewell.stream.sound.cards import device_names

    return device_names("input")


def brainflow_boards() -> list[str]:
    from phasewell.engine.devices.sources import drivers

    return sorted(import_module(drivers("sources")["brainflow"].module).boards())


def protocols(files: tuple[str, ...]) -> Offers:
    """Offer the user's own protocol files and then the bundled ones, with titles and lengths."""
    from phasewell.experiment.protocol.description import length_text, sitting_s
    from phasewell.experiment.protocol.file import Choices, Protocol, bundled_protocols

    offers = {}
    users_files = {name: Path(name) for name in files if Path(name).is_file()}
    for name, path in (users_files | bundled_protocols()).items():
        offers[name] = path.name
        with suppress(UserError):  # Its overview says what is wrong with it.
            protocol = Protocol(path, Choices(0, language()))
            words = f"{protocol.title} ({retold(length_text(sitting_s(protocol.plans)))})"
            offers[name] = f"{path.name}: {words}" if name in users_files else words
    return offers


def opened_protocol(
    name: str,
    spoken: str,
    options: tuple[str, ...],
    session: str,
    *,
    has_decoder: bool = False,
    has_switch: bool = False,
) -> "Protocol":
    """Plan a protocol from a form's answers. `spoken` is the subject's language."""
    from phasewell.experiment.protocol.file import Choices, Protocol, find_protocol, parse_options

    choices = Choices(
        seed=0,
        language=spoken or None,
        options=parse_options(options),
        session=session.removeprefix("ses-") or None,
        model=has_decoder,
        switch=has_switch,
    )
    return Protocol(find_protocol(name), choices)


def protocol_options(name: str, spoken: str) -> dict[str, tuple[str, bool | str]]:
    """Return the label and the usual value of each of a protocol's options."""
    from phasewell.experiment.protocol.schema import in_language

    protocol = opened_protocol(name, spoken, (), "")
    options: dict[str, tuple[str, bool | str]] = {}
    for option, usual in protocol.tables.options.items():
        label = in_language(protocol.tables.labels.get(option, option), language())
        shown = usual if isinstance(usual, bool) else protocol.scope.text(usual, (option,))
        options[option] = label, shown
    return options


def unfinished_sitting(protocol: str, root: str, subject: str, session: str) -> str:
    """Say where the subject's last sitting would go on, or nothing if it is not unfinished."""
    with suppress(UserError):
        records = _records(protocol, root, subject, session)
        sitting = records.continued
        if sitting is None and records.damaged and records.unrecorded_runs:
            return tr("Go on with this subject's last sitting, whose record is damaged")
        if sitting and sitting.state.missing_numbers:
            return tr("Go on with this subject's last sitting, and redo its missing runs")
        if sitting and sitting.state.is_unfinished:
            return tr(
                "Go on with this subject's unfinished sitting, at run {number} of {total}",
                number=sitting.state.next_position + 1,
                total=len(sitting.state.slots),
            )
    return ""


def resumed_protocol(
    name: str, spoken: str, root: str, subject: str, session: str
) -> "Protocol | None":
    """Plan the protocol of the sitting that would be resumed, from that sitting's own copies."""
    from phasewell.experiment.protocol.file import Choices, find_protocol
    from phasewell.experiment.sitting.kept_protocol import kept_protocol

    records = _records(name, root, subject, session)
    if not records.headers_to_resume:
        return None
    choices = records.continued.state.choices if records.continued else Choices(seed=0)
    choices = replace(choices, language=spoken or choices.language)
    return kept_protocol(find_protocol(name), choices, records.headers_to_resume)


def _records(protocol: str, root: str, subject: str, session: str) -> "Records":
    from phasewell.experiment.protocol.file import find_protocol
    from phasewell.experiment.sitting.kept_protocol import task_of
    from phasewell.experiment.sitting.records import records_of
    from phasewell.recording.bids.layout import Destination

    task = task_of(find_protocol(protocol))
    return records_of(Destination.checked(Path(root), subject, task, session or None))


def events(files: tuple[str, ...], sfreq: str, events_from: str = "") -> Offers:
    """Offer each label of these recordings, with its count.

    Where there are labels such as `imagine/a` and `imagine/e`, `imagine` is offered for them all.
    """
    from phasewell.analysis.collection import find_recordings, open_each
    from phasewell.recording.base import PRACTICE
    from phasewell.recording.label_spelling import usual_spellings
    from phasewell.recording.opening import with_options
    from phasewell.recording.readers.joins import marks_join

    rate = None
    with suppress(ValueError):
        rate = float(sfreq.replace(",", "."))
    names = [name.strip() for name in events_from.split(",") if name.strip()]
    inputs = [with_options(Path(file), names) for file in files]
    recordings, _ = open_each(find_recordings(inputs), rate)
    usual = usual_spellings(recordings)
    events = (event for recording in recordings for event in recording.events)
    labels = (usual[event.label] for event in events if not marks_join(event))
    counts = Counter(label for label in labels if not label.startswith((PRACTICE, "BAD_")))
    offers = {label: f"{label} ({count})" for label, count in counts.items()}
    for stem in {label.partition("/")[0] for label in counts} - set(counts):
        under = [count for label, count in counts.items() if label.startswith(f"{stem}/")]
        if len(under) > 1:
            offers[stem] = tr("{label}, all kinds as one ({count})", label=stem, count=sum(under))
    return dict(sorted(offers.items()))
