"""The settings of a rig that the form has, and how their answers become changes to its file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from phasewell.errors import UserError
from phasewell.gui.language import tr
from phasewell.gui.start.forms import devices, lookups
from phasewell.gui.start.forms.fields import YES, Answer, Choice, Field, Flag, Listed, Number


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.replace(";", ",").split(",") if name.strip()]


def _number(text: str) -> float:
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else number


def _numbers(text: str) -> list[float]:
    return list(map(_number, _names(text)))


@dataclass(frozen=True)
class Setting:
    """The field's key is the setting's place in the file. `parse` reads an answer's text."""

    field: Field
    parse: Callable[[str], object] = str

    def answer(self, value: object) -> Answer:
        if isinstance(self.field, Flag):
            return YES if value not in (None, False) else ()
        values = value if isinstance(value, list) else [] if value is None else [value]
        return self.field.cleaned((", ".join(map(str, values)),))

    def value(self, answer: Answer) -> object:
        try:
            return self.parse(answer[0]) if answer else None
        except ValueError:
            text = tr("%1: %2 is not a number.", tr(self.field.label), answer[0])
            raise UserError(text, setting=self.field.key) from None


def _choice(key: str, label: str, usual: str, *values: int) -> Setting:
    choices = ("", usual), *((str(value), str(value)) for value in values)
    return Setting(Choice(key, label, choices=choices), _number)


def _address(driver: str) -> Setting:
    return Setting(replace(devices.ADDRESSES[driver], key="source.address"))


_RATES = 32, 64, 128, 256, 512, 600, 1200, 2400, 4800, 9600, 19200, 38400
_NOTCHES = ("", "None"), ("48, 52", "50 Hz"), ("58, 62", "60 Hz")
_BOXES = (
    ("", "Any that takes a byte"),
    ("triggerbox", "Brain Products TriggerBox"),
    ("triggerbox-plus", "Brain Products TriggerBox Plus"),
    ("biosemi", "BioSemi"),
    ("mmbt-s", "Neurospec MMBT-S"),
    ("arduino", "Arduino"),
)

TITLE = Setting(Field("title", "Name", usual="Such as: Booth 2"))
OF_DRIVER = {
    "gusbamp": (
        _choice("source.sfreq", "Rate in Hz", "The usual, 256", *_RATES),
        Setting(Choice("source.notch_hz", "Notch", choices=_NOTCHES), _numbers),
        Setting(
            Field(
                "source.serials",
                "Serial numbers",
                usual="All that are found; or the master's first",
            ),
            _names,
        ),
        Setting(Flag("source.triggers", "Triggers", "Record the digital inputs"), bool),
        Setting(Flag("source.impedances", "Impedances", "Measure them on opening"), bool),
    ),
    "dt9816": (
        Setting(Number("source.sfreq", "Rate in Hz", usual="1024"), _number),
        Setting(
            Field(
                "source.grass.gain", "Gain", usual="From scalp to board: one, or one for each input"
            ),
            _numbers,
        ),
        Setting(
            Number("source.grass.lowpass_hz", "Low-pass", "In Hz, as set on the amplifier."),
            _number,
        ),
    ),
    "cyton": (
        _address("cyton"),
        _choice("source.gain", "Gain", "The usual, 24", 1, 2, 4, 6, 8, 12, 24),
    ),
    "lsl": (_address("lsl"),),
    "brainflow": (
        _address("brainflow"),
        Setting(
            Listed(
                "source.serial_port",
                "Serial port",
                usual="If it has one",
                look=lookups.serial_ports,
            )
        ),
    ),
}
CHANNELS = Setting(
    Field("montage.channels", "Electrodes", usual="Those that the amplifier names"), _names
)
ELECTRODES = (
    CHANNELS,
    Setting(Field("montage.reference", "Reference", usual="Such as: left mastoid")),
    _choice("montage.mains_hz", "Mains in Hz", "Not given", 50, 60),
)
SOUND = (
    Setting(replace(devices.SPEAKER, key="speaker.device", usual="The system's", kept=False)),
    Setting(replace(devices.MICROPHONE, key="microphone.device", usual="The system's", kept=False)),
    Setting(Number("microphone.channel", "Its channel", usual="1"), _number),
    _choice(
        "microphone.sfreq", "Rate in Hz", "The usual, 44100", 16000, 22050, 44100, 48000, 96000
    ),
)
OUTPUTS = (
    Setting(replace(devices.SCREEN, key="screen.number", usual="The last", kept=False), _number),
    Setting(replace(devices.PHOTODIODE, key="screen.photodiode", kept=False), bool),
    Setting(
        Listed(
            "outputs.serial.address", "Trigger box's port", usual="None", look=lookups.serial_ports
        )
    ),
    Setting(Choice("outputs.serial.box", "Kind of box", choices=_BOXES)),
    Setting(Flag("outputs.lsl", "Network", "Send the signal and the cues by LSL"), lambda _: {}),
)


def for_electrodes(
    driver: str, names: list[str], source: Mapping[str, object]
) -> dict[str, object]:
    """What an amplifier must be told, for it to deliver one input for each name."""
    count, inputs = len(names), source.get("inputs")
    most = {"cyton": 16, "dt9816": 6}.get(driver, count)
    if count > most or (driver == "cyton" and count % 8):
        text = tr(
            "A Cyton has 8 inputs, or 16 with a Daisy." if most == 16 else "A DT9816 has 6 inputs."
        )
        raise UserError(tr("%1 There are %2 electrodes.", text, count), setting=CHANNELS.field.key)
    wanted: dict[str, dict[str, object]] = {
        "gusbamp": {"source.n_channels": count or None},
        "cyton": {"source.daisy": count > 8 if count else None},
        "synthetic": {"source.channels": names or None},
    }
    if not (isinstance(inputs, list) and len(inputs) == count):
        wanted["dt9816"] = {"source.inputs": list(range(count)) or None}
    return wanted.get(driver, {})
