"""The description of a stream, and the choice of channels from it."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from phasewell.errors import UserError, listing, suggestion
from phasewell.messages import Message, joined
from phasewell.setting_names import named
from phasewell.stream.channels.names import name_key

ChannelKind = Literal["eeg", "eog", "ecg", "emg", "trigger", "aux"]

_SAME_RATE = 1e-3
"""Rates that differ by this share are always one, as clocks differ a little between sittings."""
_NEVER_SAME_RATE = 0.01
"""Rates that differ by more are never one. The closest usual ones, 250 and 256 Hz, differ by 2%."""


@dataclass(frozen=True)
class Channel:
    """One row of a stream. Voltages are in microvolts; anything else keeps its own unit."""

    name: str
    kind: ChannelKind = "eeg"
    unit: str = "µV"


@dataclass(frozen=True)
class StreamInfo:
    """What a source or a recording delivers."""

    name: str
    """How messages and titles refer to it."""
    sfreq: float
    channels: tuple[Channel, ...]
    _: KW_ONLY
    simulated: bool = False
    lowpass_hz: float | None = None
    mains_hz: float | None = None
    reference: str | None = None
    counter_period: int | None = None
    """The number of samples after which a device's packet counter wraps."""
    range_uv: float | None = None
    """The size at which the inputs clip."""
    impedances_kohm: tuple[float | None, ...] = ()
    """One for each channel, if they were measured."""
    warnings: tuple[str, ...] = ()
    """Sentences for the user about anything doubtful in it."""
    sfreq_error_hz: float = field(default=0.0, compare=False)
    """How far the true rate may be from `sfreq`, if that was measured and not declared."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def signal_names(self) -> tuple[str, ...]:
        """The names of the EEG channels, which maps and decoders take unless others are named."""
        return tuple(channel.name for channel in self.channels if channel.kind == "eeg")

    def find(self, name: str) -> int | None:
        """Return the row of the channel that `name` means in any spelling, if exactly one fits."""
        names = self.names
        if name in names:
            return names.index(name)
        key = name_key(name)
        rows = [row for row, other in enumerate(names) if name_key(other) == key]
        return rows[0] if len(rows) == 1 else None

    def pick(self, wanted: Sequence[str] | None = None) -> list[int]:
        """Return the rows of the wanted channels in the order given, or of all EEG channels."""
        if wanted is None:
            return self._eeg_rows()
        rows: list[int] = []
        for name in wanted:
            row = self._row_of(name)
            if row in rows:
                raise UserError(
                    Message("Channel {name} is named twice. Name it once.", name=self.names[row])
                )
            rows.append(row)
        return rows

    def picked(self, wanted: Sequence[str] | None = None) -> list[Channel]:
        """Return the channels whose rows `pick` gives."""
        return [self.channels[row] for row in self.pick(wanted)]

    def _eeg_rows(self) -> list[int]:
        rows = [row for row, channel in enumerate(self.channels) if channel.kind == "eeg"]
        if not rows:
            message = Message(
                "{source} has no EEG channel. Name the ones to use with {setting}. "
                "It has: {channels}.",
                source=self.name,
                setting=named("channels"),
                channels=listing(self.names),
            )
            raise UserError(message, setting="channels")
        return rows

    def _row_of(self, name: str) -> int:
        row = self.find(name)
        if row is None:
            raise UserError(
                Message(
                    "{source} has no channel {name}.{hint} Choose from: {channels}.",
                    source=self.name,
                    name=name,
                    hint=suggestion(name, self.names),
                    channels=listing(self.names),
                )
            )
        return row


def rows_of(channels: Sequence[str], sfreq: float, info: StreamInfo) -> list[int]:
    """Find a model's channels in a source, whatever their order and spelling.

    `channels` and `sfreq` are the model's. A source that lacks either is refused.
    """
    rows = {name: info.find(name) for name in channels}
    missing = [name for name, row in rows.items() if row is None]
    faults = []
    if not same_rate(info.sfreq, sfreq, info.sfreq_error_hz):
        faults.append(
            Message(
                "The model was trained at {model_rate:g} Hz, and the source has {rate:g} Hz.",
                model_rate=sfreq,
                rate=info.sfreq,
            )
        )
    if missing:
        faults.append(
            Message(
                "The model needs channels that the source lacks: {missing}. "
                "The source has: {channels}.",
                missing=listing(missing, 12),
                channels=listing(info.names, 40),
            )
        )
    if faults:
        raise UserError(
            Message(
                "The model does not fit {source}. {faults} "
                "Train a model on recordings made with this set-up.",
                source=info.name,
                faults=joined(faults),
            )
        )
    return [row for row in rows.values() if row is not None]


def same_rate(first_hz: float, second_hz: float, error_hz: float = 0.0) -> bool:
    """Tell whether two rates agree to within 0.1%, or else to within `error_hz`."""
    largest_error_hz = _NEVER_SAME_RATE * min(first_hz, second_hz)
    allowed_hz = min(error_hz, largest_error_hz)
    return math.isclose(first_hz, second_hz, rel_tol=_SAME_RATE, abs_tol=allowed_hz)


def have_one_rate(first: StreamInfo, second: StreamInfo) -> bool:
    """Tell whether the rates of two sources agree to within the errors of both."""
    return same_rate(first.sfreq, second.sfreq, first.sfreq_error_hz + second.sfreq_error_hz)


def surest_rate(infos: Sequence[StreamInfo]) -> float:
    """Return the rate of the first source, or that of one which agrees with it and is surer."""
    agreeing = [info for info in infos if have_one_rate(info, infos[0])]
    return min(agreeing, key=lambda info: info.sfreq_error_hz).sfreq
