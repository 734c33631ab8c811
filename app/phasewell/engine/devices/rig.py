"""Rig files: a lab's amplifier, montage, microphone, speaker, screen and outputs."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Literal

from pydantic import ConfigDict, Field, field_validator

from phasewell.errors import UserError, listing, suggestion
from phasewell.files import write_new
from phasewell.messages import Message, plural
from phasewell.recording.base import Recording
from phasewell.stream import Channel, SettingError, Settings, StreamInfo
from phasewell.stream.channels.kinds import kind_by_name
from phasewell.stream.channels.names import electrode, tidy_names
from phasewell.stream.toml_file import TomlFile

FORMAT_VERSION = 1


class DriverTable(Settings):
    """The table of a source or an output. Any other keys are the driver's, and it checks them."""

    model_config = ConfigDict(extra="allow")
    driver: str
    address: str = ""

    @field_validator("driver")
    @classmethod
    def _in_any_case(cls, driver: str) -> str:
        return driver.strip().casefold()

    @property
    def settings(self) -> dict[str, object]:
        """The keys that are for the driver."""
        return dict(self.model_extra or {})


class Montage(Settings):
    """The `[montage]` table: where the electrodes are, which the amplifier cannot know."""

    channels: tuple[str, ...] | None = None
    reference: str | None = None
    mains_hz: Literal[50, 60] | None = None

    def applied(self, info: StreamInfo) -> StreamInfo:
        """Return a source's description with this montage's names, reference and mains."""
        channels = _renamed(info, self.channels) if self.channels else info.channels
        return replace(
            info,
            channels=tuple(channels),
            reference=self.reference or info.reference,
            mains_hz=self.mains_hz or info.mains_hz,
        )


class MicrophoneTable(Settings):
    """The `[microphone]` table. With no `device`, the system's default is used."""

    device: str | None = None
    sfreq: int = Field(default=44100, ge=8000, le=192000)
    channel: int = Field(default=1, ge=1, le=64)


class SpeakerTable(Settings):
    """The `[speaker]` table. With no `device`, the system's default is used."""

    device: str | None = None
    latency_s: float = Field(default=0.1, gt=0, le=0.25)


class ScreenTable(Settings):
    """The `[screen]` table, about the screen that the subject sees."""

    number: int | None = Field(default=None, ge=1)
    photodiode: bool = False


class RigTables(Settings):
    """All the keys of a rig file. `docs/devices.md` explains them."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    title: str = ""
    source: DriverTable
    montage: Montage = Montage()
    microphone: MicrophoneTable = MicrophoneTable()
    speaker: SpeakerTable = SpeakerTable()
    screen: ScreenTable = ScreenTable()
    outputs: tuple[DriverTable, ...] = ()


@dataclass(frozen=True)
class Rig:
    """The equipment of a live job: that of a rig file, or just a source with the defaults."""

    tables: RigTables
    file: TomlFile | None = None
    """It is None if there is no rig file."""
    recording: Recording | None = None
    """The source, if that is a recording which is already open."""

    @classmethod
    def read(cls, path: Path) -> "Rig":
        return cls._from_file(TomlFile.read(path, "rig file", FORMAT_VERSION))

    @classmethod
    def parse(cls, path: Path, text: str) -> "Rig":
        """Return the rig that `read` would give, if the file held this text."""
        return cls._from_file(TomlFile.parse(path, text, "rig file", FORMAT_VERSION))

    @classmethod
    def _from_file(cls, file: TomlFile) -> "Rig":
        with file.blamed():
            return cls(RigTables.parse(file.tables), file)


def typed_by_name(channel: Channel) -> Channel:
    """Give an input that passes for EEG another kind if its name says so, as VEOG does."""
    kind = kind_by_name(channel.name) if channel.kind == "eeg" else channel.kind
    unit = "n/a" if kind == "trigger" else channel.unit
    return replace(channel, kind=kind, unit=unit)


def bundled_rigs() -> dict[str, Path]:
    """Return the rig files that come with Phasewell, by name."""
    folder = Path(str(files("phasewell_drivers"))) / "rigs"
    return {path.stem: path for path in sorted(folder.glob("[!.]*.toml"))}


def copy_bundled_rig(name: str, out: Path) -> Path:
    """Copy a bundled rig, and return the copy. `out` is a new file, or a folder to make it in."""
    bundled = bundled_rigs()
    stem = name.casefold().removesuffix(".toml")
    if stem not in bundled:
        raise UserError(
            Message(
                "There is no bundled rig {name}.{hint} There are: {rigs}.",
                name=name,
                hint=suggestion(stem, bundled),
                rigs=listing(bundled),
            )
        )
    copy = out / f"{stem}.toml" if out.is_dir() else out
    if copy.suffix.lower() != ".toml":
        raise UserError(Message("End the name of a rig file with .toml, not {path}.", path=copy))
    write_new(copy, bundled[stem].read_bytes())
    return copy


def _renamed(info: StreamInfo, new_names: tuple[str, ...]) -> tuple[Channel, ...]:
    """Give a source's channels a montage's names, and the kinds that these imply."""
    renamed_rows = _rows_to_rename(info, len(new_names))
    names = list(info.names)
    for row, name in zip(renamed_rows, new_names, strict=True):
        names[row] = name
    channels = []
    for row, name in enumerate(tidy_names(names)):
        channel = replace(info.channels[row], name=name)
        if row in renamed_rows and electrode(name) and channel.unit == "µV":
            channel = Channel(name)  # With an electrode's name it is EEG, whatever it was before.
        channels.append(typed_by_name(channel))
    return tuple(channels)


def _rows_to_rename(info: StreamInfo, n_names: int) -> list[int]:
    """Return the rows of the source's EEG inputs, or of all its channels: whichever fit."""
    eeg_rows = [row for row, channel in enumerate(info.channels) if channel.kind == "eeg"]
    if n_names == len(eeg_rows):
        return eeg_rows
    if n_names == len(info.channels):
        return list(range(n_names))
    problem = plural(
        "there is {n} name, but {source} delivers {inputs}. Give one name for each.",
        "there are {n} names, but {source} delivers {inputs}. Give one name for each.",
        n_names,
        source=info.name,
        inputs=plural("{n} EEG input", "{n} EEG inputs", len(eeg_rows)),
    )
    raise SettingError("channels", problem)
