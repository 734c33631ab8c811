"""What flows from a source: its description, blocks and events. All that a driver needs.

The names in `__all__` are the public driver interface, described in `docs/devices/your-own.md`.
Those imported with `as` are for Phasewell's own use, like the submodules, and may change.
"""

from phasewell.arrays import Floats as Floats
from phasewell.arrays import Signal as Signal
from phasewell.errors import UserError
from phasewell.errors import listing as listing
from phasewell.errors import suggestion as suggestion
from phasewell.stream.blocks import Block, Event
from phasewell.stream.blocks import Gap as Gap
from phasewell.stream.clocks import Clock
from phasewell.stream.info import Channel, StreamInfo
from phasewell.stream.info import ChannelKind as ChannelKind
from phasewell.stream.montage import head_positions as head_positions
from phasewell.stream.output import Output
from phasewell.stream.settings import SettingError, Settings
from phasewell.stream.sound_cards import SteadyStamps as SteadyStamps
from phasewell.stream.sound_cards import callback_delay_s as callback_delay_s
from phasewell.stream.sound_cards import find_device as find_device
from phasewell.stream.sound_cards import sounddevice as sounddevice
from phasewell.stream.source import Responsive as Responsive
from phasewell.stream.source import Seekable as Seekable
from phasewell.stream.source import Source
from phasewell.stream.source import Steerable as Steerable

__all__ = [
    "Block",
    "Channel",
    "Clock",
    "Event",
    "Output",
    "SettingError",
    "Settings",
    "Source",
    "StreamInfo",
    "UserError",
]
