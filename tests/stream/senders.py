"""One description of what a sender does, and two ways for it to arrive: live, and as XDF.

Live, the driver and the supervisor are the real ones, and liblsl is stood in for on a virtual
clock. Real outlets are in `tests/drivers/test_lsl.py`.
"""

from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pylsl

from phasewell import open_recording
from phasewell.engine.devices.supervisor import Supervisor
from phasewell.stream import Block
from phasewell.stream.clocks import VirtualClock
from phasewell.stream.rules import MarkerRule
from phasewell_drivers.lsl import inlet, measuring
from phasewell_drivers.lsl.markers import Heard
from tests.recording.binary_files import write_xdf, xdf_chunk, xdf_samples

SFREQ, N_SAMPLES, CHUNK = 256.0, 5120, 16
BEGIN_S = 1000.0
NUMBERS = np.arange(N_SAMPLES)
TIMES_S = BEGIN_S + NUMBERS / SFREQ
_DTYPES = {"float32": "<f4", "int16": "<i2"}


@dataclass
class Markers:
    """Each of `rows` is sent at that one of `samples`, and stamped `shift_s` from its time."""

    samples: list
    rows: list
    type: str = "Markers"
    labels: tuple = ("",)
    sfreq: float = 0
    shift_s: float = 0

    def stamped(self, first, stop):
        at = [k for k, sample in enumerate(self.samples) if first <= sample < stop]
        return [TIMES_S[self.samples[k]] + self.shift_s for k in at], [self.rows[k] for k in at]


@dataclass
class Sender:
    """Its first channel, Cz, counts the samples. `others` pair a description with its values."""

    declared: float = SFREQ
    stamps_s: np.ndarray = field(default_factory=lambda: TIMES_S)
    lost: range = range(0)
    others: tuple = ()
    form: str = "float32"
    markers: Markers | None = None

    @property
    def channels(self):
        return [{"label": "Cz", "type": "EEG", "unit": "uV"}, *(one for one, _ in self.others)]

    def chunk(self, first):
        kept = [n for n in range(first, first + CHUNK) if n not in self.lost]
        values = np.column_stack([NUMBERS[kept], *(own[kept] for _, own in self.others)])
        return values.astype(_DTYPES[self.form]), self.stamps_s[kept]


@dataclass
class Got:
    info: object
    data: np.ndarray
    events: list
    told: str


def as_file(sender, folder, monkeypatch, sfreq=None):
    def header(number, kind, rate, form, channels):
        fields = ("".join(f"<{k}>{v}</{k}>" for k, v in one.items()) for one in channels)
        listed = "".join(f"<channel>{text}</channel>" for text in fields)
        text = (
            f"<info><name>s{number}</name><type>{kind}</type><channel_count>{len(channels)}"
            f"</channel_count><nominal_srate>{rate}</nominal_srate><channel_format>{form}"
            f"</channel_format><desc><channels>{listed}</channels></desc></info>"
        )
        return xdf_chunk(2, text.encode(), number)

    chunks, markers = (
        [header(1, "EEG", sender.declared, sender.form, sender.channels)],
        sender.markers,
    )
    if markers:
        is_text = isinstance(markers.rows[0][0], str)
        labels = [{"label": label} for label in markers.labels]
        form = "string" if is_text else "float32"
        chunks.append(header(2, markers.type, markers.sfreq, form, labels))
    for first in range(0, N_SAMPLES, CHUNK):
        values, stamps_s = sender.chunk(first)
        chunks.append(xdf_samples(1, stamps_s, values))
        if markers:
            stamps_s, rows = markers.stamped(first, first + CHUNK)
            rows = [row[0] if is_text else np.array(row, "<f4") for row in rows]
            chunks.append(xdf_samples(2, stamps_s, rows))
    file = open_recording(write_xdf(folder / "a.xdf", *chunks), sfreq)
    events = sorted((event.sample, event.label) for event in file.events)
    return Got(file.info, file.read(), events, " ".join(file.info.warnings))


class _Network:
    """A chunk arrives a few milliseconds after its last sample. Each subscription starts anew."""

    def __init__(self, sender):
        self.sender, self.clock = sender, VirtualClock()
        self._delays_s = np.random.default_rng(0).exponential(0.001, N_SAMPLES)
        self._began_s, self._sent, self._marked = None, 0, 0
        own = sender.markers
        self._rule = own and MarkerRule(own.type, own.labels, own.sfreq)

    def now(self):
        return BEGIN_S + self.clock.now() - (self._began_s or 0)

    def open_stream(self, timeout_s):
        if self._began_s is None:
            self._began_s, self._sent = self.clock.now(), 0
        self._sent = max(int((self.now() - BEGIN_S) * SFREQ) // CHUNK * CHUNK, 0)

    def close_stream(self):
        self._began_s = None

    def time_correction(self, timeout_s):
        return 0.0

    def pull_chunk(self, timeout_s, most, min_samples=None):
        last = self._sent + CHUNK - 1
        due_s = TIMES_S[last] + self._delays_s[last] if last < N_SAMPLES else np.inf
        self.clock.sleep(min(max(due_s - self.now(), 0), timeout_s))
        if self.now() < due_s - 1e-9:
            return np.empty((0, 1)), np.empty(0)
        self._sent += CHUNK
        return self.sender.chunk(self._sent - CHUNK)

    def take(self):
        first, self._marked = self._marked, int((self.now() - BEGIN_S) * SFREQ) + 1
        if not self._rule:
            return []
        stamps_s, rows = self.sender.markers.stamped(first, self._marked)
        found = self._rule.take(stamps_s, rows) if rows else self._rule.flush()
        return [Heard(marker, self.now(), "task", "1", False) for marker in found]

    def close(self):
        pass


def live(sender, folder, monkeypatch, sfreq=None):
    network, count = _Network(sender), len(sender.channels)
    stream = pylsl.StreamInfo("amp", "EEG", count, sender.declared, sender.form, "amp")
    listed = stream.desc().append_child("channels")
    for channel in sender.channels:
        entry = listed.append_child("channel")
        for key, value in channel.items():
            entry.append_child_value(key, value)
    for name, stand_in in {
        "find_signal": lambda *_: (stream, []),
        "_connect": lambda _: (network, stream),
        "MarkerStreams": lambda *_: network,
        "pylsl": lambda: SimpleNamespace(local_clock=network.now),
        "lsl_lead_s": lambda now: network.now() - now(),
    }.items():
        monkeypatch.setattr(inlet, name, stand_in)
    monkeypatch.setattr(measuring, "time", SimpleNamespace(perf_counter=network.clock.now))
    supervisor = Supervisor(inlet.LslSource("amp", inlet.InletSettings(sfreq=sfreq)))
    supervisor.start(network.clock)
    items, told = [], set(supervisor.info.warnings)
    while network.now() < TIMES_S[-1] + 0.3:
        items.append(supervisor.read(2016))
        told.add(supervisor.alarm or "")
    items += supervisor.drain()
    data = np.full((count, items[-1].stop), np.nan, "f4")
    for block in (item for item in items if isinstance(item, Block)):
        data[:, block.start : block.stop] = block.data
    events = sorted((event.sample, event.label) for item in items for event in item.events)
    return Got(supervisor.info, data, events, " ".join(sorted(told)).strip())
