"""A stream's metadata, in the XDF conventions, both ways."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from phasewell.stream import Channel, StreamInfo
from phasewell.stream.info import ChannelKind
from phasewell.stream.kinds import VAGUE_TYPES, kind_by_type
from phasewell.stream.names import tidy_names
from phasewell.stream.units import lsl_unit, microvolts_per

_FACTS = ("lowpass_hz", "mains_hz", "range_uv")


@dataclass(frozen=True)
class Description:
    """`factors` bring each channel to microvolts, or leave it in its own unit."""

    info: StreamInfo
    factors: tuple[float, ...]


def read_description(stream: Any, unit: str | None) -> Description:
    """`unit` overrides what the stream declares for its voltages."""
    name, count, notes = f"LSL stream {stream.name()}", stream.channel_count(), stream.desc()
    declared, warnings = list(_declared_channels(notes)), []
    if len(declared) != count:
        warnings.append(
            f"{name} describes {len(declared)} of its {count} channels, so they are numbered. "
            "Name them in a rig file's [montage]."
        )
        declared = [("", "", "")] * count
    channels, factors, unknown = [], [], set()
    labels = tidy_names([label for label, _, _ in declared])
    for label, (_, type_, own_unit) in zip(labels, declared, strict=True):
        kind, factor = _kind(type_), _microvolts_per(unit or own_unit)
        if kind in ("aux", "trigger"):
            kept = "µV" if kind == "aux" and _microvolts_per(own_unit) == 1 else own_unit
            channels.append(Channel(label, kind, kept if kind == "aux" and kept else "n/a"))
            factors.append(1.0)
        else:
            channels.append(Channel(label, kind))
            factors.append(factor or 1.0)
            unknown |= set() if factor else {repr(own_unit) if own_unit else "no unit"}
    if unknown:
        warnings.append(
            f"{name} declares {' and '.join(sorted(unknown))}, which is taken for microvolts. "
            "If that is wrong, set unit in a rig file."
        )
    own = notes.child("phasewell")
    lowpass_hz, mains_hz, range_uv = (_positive(own.child_value(fact)) for fact in _FACTS)
    info = StreamInfo(
        name,
        stream.nominal_srate(),
        tuple(channels),
        simulated=own.child_value("simulated") == "true",
        lowpass_hz=lowpass_hz,
        mains_hz=mains_hz,
        reference=notes.child("reference").child_value("label") or None,
        range_uv=range_uv,
        warnings=tuple(warnings),
    )
    return Description(info, tuple(factors))


def write_channels(stream: Any, channels: tuple[Channel, ...]) -> None:
    listed = stream.desc().append_child("channels")
    for channel in channels:
        entry = listed.append_child("channel")
        entry.append_child_value("label", channel.name)
        entry.append_child_value("type", channel.kind.upper())
        entry.append_child_value("unit", "microvolts" if channel.unit == "µV" else channel.unit)


def write_origin(stream: Any, info: StreamInfo) -> None:
    notes = stream.desc()
    notes.append_child("acquisition").append_child_value("model", info.name)
    if info.reference:
        notes.append_child("reference").append_child_value("label", info.reference)
    own = notes.append_child("phasewell")
    own.append_child_value("simulated", "true" if info.simulated else "false")
    for fact in _FACTS:
        if value := getattr(info, fact):
            own.append_child_value(fact, repr(float(value)))


def _declared_channels(notes: Any) -> Iterator[tuple[str, str, str]]:
    entry = notes.child("channels").child("channel")
    while not entry.empty():
        label = entry.child_value("label") or entry.child_value("name")
        yield label, entry.child_value("type").strip(), entry.child_value("unit").strip()
        entry = entry.next_sibling("channel")


def _kind(declared: str) -> ChannelKind:
    return "eeg" if declared.casefold() in VAGUE_TYPES else kind_by_type(declared)


def _microvolts_per(unit: str) -> float | None:
    return microvolts_per(lsl_unit(unit))


def _positive(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if 0 < value < math.inf else None
