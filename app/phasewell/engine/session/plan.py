"""What a session is to do, checked against its source, and warnings about how it goes."""

import math
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from phasewell.arrays import Signal
from phasewell.dsp.chain import MapSettings
from phasewell.engine.session.limits import check_maps, check_source
from phasewell.engine.threads.contrast.past import Past, nothing_before
from phasewell.engine.threads.decider import Scripted
from phasewell.engine.threads.signal_worker import SignalPlan
from phasewell.engine.threads.trace_stage import TraceSettings
from phasewell.errors import UserError, about
from phasewell.messages import Message, plural
from phasewell.recording.bids.writer import RunDetails
from phasewell.setting_names import named
from phasewell.stream import Output, Source, StreamInfo
from phasewell.switch.controls import Controls
from phasewell.switch.deciding.scorer import lost_rows
from phasewell.switch.guard.wager import GuardSettings
from phasewell.switch.model import Model
from phasewell.switch.model_file import model_bytes

MAX_BLOCK = 1 << 16

_LEAST_EEG_UV = 0.1
"""A filtered signal whose median size is no more than this cannot be EEG."""
_MOST_EEG_UV = 1500.0
"""Nor can one whose median size reaches this."""


@dataclass(frozen=True)
class Plan:
    """All the settings of a session."""

    channels: tuple[str, ...] | None = None
    """The channels to map, or None for all EEG channels."""
    maps: MapSettings = field(default_factory=MapSettings)
    mapped: bool = True
    """Whether traces and maps are made at all. A script's session has nobody to show them to."""
    model: Model | None = None
    """The switch to run, if any."""
    speed: float = 1.0
    """A multiple of real time, and infinite for as fast as possible."""
    block: int | None = None
    """How many samples a worker takes at a time, or None for a number that suits the speed."""
    duration_s: float | None = None
    script: tuple[Scripted, ...] = ()
    """For a replay, what the switch skipped and how it was adjusted when the recording was made."""
    outputs: tuple[Output, ...] = ()
    controls: Controls = field(default_factory=Controls)
    guard: GuardSettings | None = None
    watch_electrodes: bool = False
    """Whether the switch goes on without a loose electrode unasked. A replay must not."""
    contrast: tuple[str, ...] = ()
    """The names of the events that the running contrast compares."""
    past: Past = nothing_before
    """The runs whose trials it starts with."""
    traces: TraceSettings = field(default_factory=TraceSettings)
    marked: frozenset[str] = frozenset()
    """The channels that the operator has marked as bad."""
    signals: SignalPlan | None = None
    """The live signals and the decoder, if there are any."""

    def check(self, source: Source) -> None:
        """Refuse a plan that cannot be carried out with this source, before anything starts."""
        info = source.info
        self._check_speed(source)
        if self.block is not None and not 1 <= self.block <= MAX_BLOCK:
            raise UserError(
                Message(
                    "A block holds 1 to {most} samples, not {block}.",
                    most=MAX_BLOCK,
                    block=self.block,
                )
            )
        if self.duration_s is not None and not 0 < self.duration_s < math.inf:
            raise UserError(
                Message("The duration must be above 0 s, not {seconds:g}.", seconds=self.duration_s)
            )
        if self.model and self.controls.without:
            with about("without"):
                lost_rows(self.model, self.controls.without)  # It raises if they cannot be spared.
        check_source(info)
        if self.mapped:
            check_maps(self.maps, info.sfreq, info.picked(self.channels))

    def added_to(self, details: RunDetails, left_s: float | None) -> RunDetails:
        """Add to a run's details the maps' settings and the model that it is made with.

        Unless the details say how long the run will be, it is expected to last for `left_s`.
        """
        model_file = {"switch.model": model_bytes(self.model)} if self.model else {}
        maps = {"maps": asdict(self.maps)} if self.mapped else {}
        return replace(
            details,
            settings={**maps, **details.settings},
            attachments={**model_file, **details.attachments},
            expected_s=details.expected_s or left_s,
        )

    def _check_speed(self, source: Source) -> None:
        if source.live and not source.info.simulated and self.speed != 1:
            message = Message(
                "{source} sets its own pace. {setting} is for files and the simulator.",
                source=source.info.name,
                setting=named("speed"),
            )
            raise UserError(message, setting="speed")
        if not self.speed > 0:  # This refuses NaN too.
            raise UserError(
                Message("The speed must be above 0, or max, not {speed:g}.", speed=self.speed)
            )


def band_warning(settings: MapSettings, info: StreamInfo) -> Message | None:
    """Return a warning if the source's own low-pass cuts into the maps' band."""
    if info.lowpass_hz is None or info.lowpass_hz >= settings.high_hz:
        return None
    return Message(
        "{source} has a low-pass at {lowpass_hz:g} Hz and the band reaches {high_hz:g} Hz, so the "
        "rows above the low-pass show little but noise.",
        source=info.name,
        lowpass_hz=info.lowpass_hz,
        high_hz=settings.high_hz,
    )


def lag_warning(skipped_samples: int) -> Message | None:
    """Return a warning if a worker could not keep up."""
    if not skipped_samples:
        return None
    return plural(
        "Processing fell behind and skipped {n} sample; a recording keeps it. "
        "Map fewer channels or frequencies.",
        "Processing fell behind and skipped {n} samples; a recording keeps them. "
        "Map fewer channels or frequencies.",
        skipped_samples,
    )


def amplitude_warning(traces: Signal) -> Message | None:
    """Return a warning if the filtered signal cannot be EEG in microvolts."""
    sizes = np.abs(traces[:, ::8])
    finite_sizes = sizes[np.isfinite(sizes)]
    if len(finite_sizes) < 16 * len(traces):
        return None  # There is too little signal to tell.
    median_uv = np.median(finite_sizes)
    if _LEAST_EEG_UV < median_uv < _MOST_EEG_UV:
        return None
    return Message(
        "The signal is about {size:.2g} µV, which EEG cannot be. Check the source's unit or gain.",
        size=median_uv,
    )
