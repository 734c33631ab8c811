"""Fitting a session's signals and its decoder to its source, and trying how fast they are."""

import math
import numbers
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from phasewell.arrays import Signal
from phasewell.errors import RunError
from phasewell.messages import Message
from phasewell.signals.latest import LatestEEG
from phasewell.signals.settings import VALUES_PER_S, Inputs, Measure, SignalSettings
from phasewell.signals.watchdog import LEAST_PATIENCE_S, Watchdog
from phasewell.stream import SettingError, StreamInfo

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

_FIRST_PATIENCE_S = 10.0
"""How long a first call may take, in which a lab's code may load its libraries."""
_PATIENCE_FACTOR = 5
"""A later call counts as hung when it takes this many times as long as the quickest trial."""
_LEAST_TRIALS = 3
_MOST_TRIALS = 20
_TRIALS_S = 0.3
"""Trials go on for this long, so that a busy moment does not make a quick call seem slow."""
_MOST_SHARE = 0.5
"""The share of the time that all the signals together may keep the worker busy."""
_MOST_QUOTED = 60
_SCREENING_S = 1.0
"""Whether a sample counts as flat depends on less than this much before it."""


@dataclass(frozen=True)
class FittedSignal:
    """One signal, ready to be computed."""

    settings: SignalSettings
    measure: Measure
    watchdog: Watchdog
    every: int = 1
    """It is measured at one reading in this many."""

    def value(self, latest: LatestEEG) -> float:
        """Measure the latest EEG. If that fails, the value is NaN and the watchdog has an alarm."""
        value = self.watchdog.call(lambda: _as_number(self.measure.value(latest)))
        return math.nan if value is None else value

    def n_back(self, sfreq: float) -> int:
        """Return how many of the latest samples a smoothed value can depend on, at most."""
        n_before_window = math.ceil((self.settings.smoothing + _SCREENING_S) * sfreq)
        return self.measure.n_samples + n_before_window + self.every * hop_at(sfreq)


@dataclass(frozen=True)
class SignalSetup:
    """All that the signal worker is to compute from one source."""

    info: StreamInfo
    signals: Mapping[str, FittedSignal] = field(default_factory=dict)
    decoder: "Decoder | None" = None
    decoder_watchdog: Watchdog | None = None
    warnings: tuple[Message, ...] = ()

    @property
    def alarms(self) -> list[Message]:
        watchdogs = [self.decoder_watchdog, *(signal.watchdog for signal in self.signals.values())]
        alarms = [watchdog.alarm for watchdog in watchdogs if watchdog]
        return [alarm for alarm in alarms if alarm]

    @property
    def n_back(self) -> int:
        """How many of the latest samples a value or a prediction can depend on, at most."""
        lengths = [signal.n_back(self.info.sfreq) for signal in self.signals.values()]
        if self.decoder:
            lengths.append(self.decoder.n_samples)
        return max(lengths, default=0)

    def with_signals_of(self, other: "SignalSetup") -> "SignalSetup":
        return replace(self, signals={**self.signals, **other.signals})


def hop_at(sfreq: float) -> int:
    """Return the samples from one reading to the next."""
    return max(int(sfreq // VALUES_PER_S), 1)


def set_up_signals(
    settings: Mapping[str, SignalSettings],
    info: StreamInfo,
    decoder: "Decoder | None" = None,
    every: Mapping[str, int] | None = None,
) -> SignalSetup:
    """Fit signals to a source, and try each on noise, which also compiles what it needs.

    One that does not fit raises a `SettingError` whose key begins with its name. One that is too
    slow for every reading gets a warning, and is measured less often. A replay gives `every`, as
    its run had it.
    """
    signals = {}
    times_s = {}
    warnings = []
    for name, signal_settings in settings.items():
        try:
            measure = signal_settings.measure(Inputs(info, decoder))
        except SettingError as error:
            raise error.under(name) from None
        watchdog = Watchdog(Message("The signal {name}", name=name), measure.is_foreign)
        signals[name] = FittedSignal(signal_settings, measure, watchdog)
        times_s[name] = _try_measure(signals[name], info)
        warnings += [_about(name, warning) for warning in measure.warnings]

    hop_s = hop_at(info.sfreq) / info.sfreq
    for name, n_readings in (every or _affordable(times_s, hop_s)).items():
        signals[name] = replace(signals[name], every=n_readings)
        if n_readings > 1 and not every:
            warnings.append(_about(name, _too_slow(times_s[name], n_readings * hop_s)))

    decoder_watchdog = _try_decoder(decoder) if decoder else None
    return SignalSetup(info, signals, decoder, decoder_watchdog, tuple(warnings))


def _affordable(times_s: Mapping[str, float], hop_s: float) -> dict[str, int]:
    """Return at which readings each signal can be measured, so that all fit into the time.

    The quickest come first. Each may take an equal share of the time that those before it left.
    """
    every = {}
    left_s = _MOST_SHARE * hop_s
    quickest_first = sorted(times_s, key=lambda name: times_s[name])
    for number, name in enumerate(quickest_first):
        share_s = left_s / (len(quickest_first) - number)
        every[name] = max(math.ceil(times_s[name] / share_s), 1)
        left_s -= times_s[name] / every[name]
    return every


def _try_measure(signal: FittedSignal, info: StreamInfo) -> float:
    latest = LatestEEG(info, signal.measure.n_samples, start=0)
    latest.append(_noise(len(info.channels), signal.measure.n_samples))
    return _quickest_s(signal.watchdog, partial(signal.measure.value, latest))


def _try_decoder(decoder: "Decoder") -> Watchdog:
    watchdog = Watchdog(Message("The decoder {name}", name=decoder.name), decoder.is_foreign)
    epoch = _noise(len(decoder.channels), decoder.n_samples)
    _quickest_s(watchdog, partial(decoder.predict, epoch))
    return watchdog


def _quickest_s(watchdog: Watchdog, function: Callable[[], object]) -> float:
    """Time a few calls, set the watchdog's patience by the quickest, and return its time.

    A call that fails tells nothing of the speed, and so gives 0.
    """
    watchdog.patience_s = _FIRST_PATIENCE_S
    times_s: list[float] = []
    with threadpool_limits(1, "blas"):  # A live job runs with this limit too.
        while _needs_another_trial(times_s):
            started_s = time.perf_counter()
            if watchdog.call(function) is None:
                break
            times_s.append(time.perf_counter() - started_s)
    quickest_s = min(times_s, default=0.0)
    watchdog.patience_s = max(_PATIENCE_FACTOR * quickest_s, LEAST_PATIENCE_S)
    return quickest_s


def _needs_another_trial(times_s: list[float]) -> bool:
    if len(times_s) < _LEAST_TRIALS:
        return True
    # The first call does not count towards the time, since it may have compiled or loaded code.
    return len(times_s) < _MOST_TRIALS and sum(times_s[1:]) < _TRIALS_S


def _noise(n_channels: int, n_samples: int) -> Signal:
    """Return white noise of about the size of EEG."""
    return np.random.default_rng(0).normal(0, 10, (n_channels, n_samples)).astype(np.float32)


def _as_number(value: object) -> float:
    if not isinstance(value, numbers.Real) or math.isinf(value):
        quoted = repr(value)[:_MOST_QUOTED]
        raise RunError(Message("it returned {value}, which is no finite number", value=quoted))
    return float(value)


def _about(name: str, warning: Message) -> Message:
    return Message("The signal {name}: {warning}", name=name, warning=warning)


def _too_slow(time_s: float, period_s: float) -> Message:
    return Message(
        "a value takes {milliseconds:.0f} ms, which is too slow for {usual} a second. It is "
        "renewed every {period_s:.2g} s instead.",
        milliseconds=1000 * time_s,
        usual=VALUES_PER_S,
        period_s=period_s,
    )
