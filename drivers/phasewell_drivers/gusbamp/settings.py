"""The keys of a rig file's [source] table for the g.USBamp."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from phasewell.stream import Message, SettingError, Settings, plural

N_INPUTS = 16
"""The inputs of a usual unit, for which all of g.tec's structures have room."""
N_INPUTS_OF_SMALL_UNIT = 8

_SCANS_BY_RATE = {
    32: 1,
    64: 2,
    128: 4,
    256: 8,
    512: 16,
    600: 32,
    1200: 64,
    2400: 128,
    4800: 256,
    9600: 512,
    19200: 512,
    38400: 512,
}
"""Every rate that a unit has, in hertz, with the number of scans recommended for a transfer."""

_SETTINGS_BY_WORD: dict[str, dict[str, object]] = {
    "usb": {"backend": "usb"},
    "needaccess": {"backend": "needaccess"},
    "test": {"test_signal": {}},
    "impedances": {"impedances": True},
}
"""What each word of an address stands for."""

# How the unit itself counts the shape, amplitude and offset of its test signal.
_SHAPE_CODES = {"square": 1, "sawtooth": 2, "sine": 3, "noise": 5}
_AMPLITUDE_STEPS_PER_MV = 8
_NO_OFFSET = 2047

Band = tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(ge=0)]]
"""Lower and upper edge in hertz. An edge at 0 is absent, so (0, 0) is no filter."""

Groups = Annotated[str, Field(pattern="^[A-Da-d]*$")]
"""Letters for a unit's groups of four inputs, each of which has its own ground and reference."""


class SignalGenerator(Settings):
    """The unit's own test signal, which takes the place of the electrodes."""

    shape: Literal["sine", "square", "sawtooth", "noise"] = "sine"
    amplitude_mv: int = Field(default=1, ge=1, le=250)
    frequency_hz: int = Field(default=10, ge=1, le=100)

    @property
    def shape_from_0(self) -> int:
        """The shape's code for g.NEEDaccess and the library for Linux, which count from 0."""
        return _SHAPE_CODES[self.shape] - 1

    @property
    def codes(self) -> tuple[int, int, int, int]:
        """Shape, amplitude, frequency and offset, as the unit itself counts them."""
        amplitude = _AMPLITUDE_STEPS_PER_MV * self.amplitude_mv
        return _SHAPE_CODES[self.shape], amplitude, self.frequency_hz, _NO_OFFSET


class AmplifierSettings(Settings):
    """Which units to open, through which back end, and how to set up each of them."""

    backend: Literal["windows", "needaccess", "linux", "usb"] | None = None
    library: str | None = None
    """The path of g.tec's library, if it is not found by its usual names."""
    serials: tuple[Annotated[str, Field(pattern=r"^[!-~]{1,31}$")], ...] = ()
    """The units, in the order of their channels. With none, all that are found are used."""
    master: str | None = None
    """The unit whose SYNC OUT gives the others their clock."""
    n_channels: int | None = Field(default=None, ge=1, le=256)
    inputs_per_unit: Literal[8, 16] = 16
    sfreq: int = 256
    bandpass_hz: Band = (0.1, 60)
    notch_hz: Band = (0, 0)
    common_ground: Groups = "ABCD"
    common_reference: Groups = "ABCD"
    triggers: bool = False
    impedances: bool = False
    test_signal: SignalGenerator | None = None
    buffer_scans: int | None = Field(default=None, ge=1, le=512)
    queued_reads: int = Field(default=32, ge=4, le=256)
    """How many transfers wait in gUSBamp.dll. At 256 Hz, 32 cover a hold-up of 1 s."""
    linux_impedance_unit: Literal["ohm", "kohm"] = "ohm"
    usb_uv_per_count: float = Field(default=1 / 8.15, gt=0, le=1e6)
    """The scale of raw USB. The mushu project divides by 8.15, and does not say why."""

    @property
    def scans(self) -> int:
        """How many scans a unit sends at a time."""
        return self.buffer_scans or _SCANS_BY_RATE[self.sfreq]

    def values_per_scan(self, n_inputs: int) -> int:
        """How many values g.tec's libraries give for a scan: the inputs, and perhaps a trigger."""
        return n_inputs + 1 if self.triggers else n_inputs

    @property
    def n_units(self) -> int | None:
        """How many units `n_channels` takes, if it is given."""
        return math.ceil(self.n_channels / self.inputs_per_unit) if self.n_channels else None

    @field_validator("sfreq")
    @classmethod
    def _check_rate(cls, sfreq: int) -> int:
        if sfreq not in _SCANS_BY_RATE:  # g.tec's library does not always refuse a bad one.
            nearest = min(_SCANS_BY_RATE, key=lambda rate: abs(rate - sfreq))
            raise ValueError(
                Message(
                    "the g.USBamp has no {rate} Hz rate. The nearest is {nearest}.",
                    rate=sfreq,
                    nearest=nearest,
                )
            )
        return sfreq

    @field_validator("bandpass_hz", "notch_hz", mode="before")
    @classmethod
    def _check_two_edges(cls, band: object) -> object:
        if not isinstance(band, list | tuple) or len(band) != 2:
            raise ValueError(
                Message("a g.USBamp filter has two edges, as in [58, 62]. [0, 0] is none.")
            )
        return band

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        n_serials = len(self.serials)
        if len(set(self.serials)) < n_serials:
            raise SettingError("serials", Message("a g.USBamp is named twice. Name each one once."))
        if self.serials and self.n_channels and self.n_units != n_serials:
            raise SettingError(
                "n_channels",
                plural(
                    "{n} channel takes {n_units} g.USBamp of {n_inputs} inputs, but the serial "
                    "numbers name {n_serials}. Make them agree.",
                    "{n} channels take {n_units} g.USBamp of {n_inputs} inputs, but the serial "
                    "numbers name {n_serials}. Make them agree.",
                    self.n_channels,
                    n_units=self.n_units,
                    n_inputs=self.inputs_per_unit,
                    n_serials=n_serials,
                ),
            )
        most_scans = self.sfreq // 4  # A quarter of a second.
        if self.scans > most_scans:
            raise SettingError(
                "buffer_scans",
                Message(
                    "the g.USBamp would be silent for too long. Give at most {most}.",
                    most=most_scans,
                ),
            )
        return self


def tied_groups(groups: str) -> tuple[bool, ...]:
    """Return, for each of the groups A to D, whether it is among `groups`."""
    return tuple(group in groups.upper() for group in "ABCD")


def with_address(address: str, settings: Mapping[str, object]) -> dict[str, object]:
    """Add to the settings what an address such as `UB-2009.10.01,test` says.

    A setting that is there already wins over a word, but the address's serial numbers win.
    """
    merged = dict(settings)
    serials = []
    for part in address.split(","):
        word = part.strip()
        if word.casefold() in _SETTINGS_BY_WORD:
            merged = _SETTINGS_BY_WORD[word.casefold()] | merged
        elif word:
            serials.append(word)
    if serials:
        merged["serials"] = serials
    return merged
