"""A chain of g.USBamp units as one live source.

Slaves are started and stopped before the master. Up to 8 short first transfers are passed over, and
if units differ in that they are started again, 5 times at most. Scans that wait when every queued
read has filled are dropped, since their time is in doubt.
"""

import atexit
import logging
import time
from dataclasses import replace

import numpy as np

from phasewell.stream import (
    Block,
    Channel,
    Clock,
    Event,
    Message,
    Signal,
    StreamInfo,
    UserError,
    as_message,
    joined,
    named,
    plural,
)
from phasewell.stream.rules.pulses import CodeChanges
from phasewell_drivers.gusbamp.chain import Chain, Found, choose_lineup
from phasewell_drivers.gusbamp.settings import AmplifierSettings
from phasewell_drivers.gusbamp.unit import Lineup, Overflow

_log = logging.getLogger("phasewell.gusbamp")

_RANGE_UV = 250_000.0
"""The inputs span about ±250 mV."""
_WAIT_S = 0.1
"""How long a read waits for scans before it returns an empty block."""
_FIRST_SCAN_S = 2.0
"""How long the units may take to send their first scan."""
_MOST_STARTS = 5


class Amplifier:
    """The inputs of all the units, and then their triggers, as a live source.

    Impedances are measured only once, on opening: a reconnection must not put current into a run.
    """

    live = True

    def __init__(self, found: Found, settings: AmplifierSettings) -> None:
        self._backend = found.backend
        self._settings = settings
        self._lineup = choose_lineup(found, settings)
        self.info = _describe(self._lineup, settings)
        self._chain: Chain | None = None
        self._clock: Clock | None = None  # It is set for as long as the units run.
        self._next_sample = 0
        self._ports: dict[str, CodeChanges] = {}
        self._connect(measure_impedances=settings.impedances)

    def start(self, clock: Clock) -> None:
        """Start the units and wait for a scan, so that a missing SYNC cable is reported at once."""
        if self._clock:
            self.close()
        for _ in range(_MOST_STARTS):
            chain = self._chain or self._connect(measure_impedances=False)
            try:
                chain.start()
                _await_first_scan(chain)
            except BaseException:
                self.close()
                raise
            if chain.in_step:
                self._clock = clock
                self._next_sample = 0
                self._ports = {}
                return
            self.close()
        raise UserError(
            Message(
                "The {amplifier} began out of step {count} times, since one unit's first reads "
                "were short. Try another USB cable or port.",
                amplifier=self.info.name,
                count=_MOST_STARTS,
            )
        )

    def read(self, max_samples: int) -> Block:
        chain = self._chain
        clock = self._clock
        if chain is None or clock is None:
            raise OSError(Message("the g.USBamp is closed"))
        try:
            chain.collect(_WAIT_S)
        except Overflow as overflow:
            _log.warning("%s", as_message(overflow))
            self._leave_gap(chain)
        microvolts, codes = chain.take(min(chain.n_scans, max_samples))
        data = np.ascontiguousarray(np.vstack([microvolts, codes]))
        stamp_s = None
        if data.size:  # The block is older than the scans that still wait.
            stamp_s = clock.now() - chain.n_scans / self.info.sfreq
        block = Block(self._next_sample, data, self._trigger_events(codes), stamp_s)
        self._next_sample = block.stop
        return block

    def close(self) -> None:
        chain = self._chain
        self._chain = None
        self._clock = None
        atexit.unregister(self.close)
        if chain:
            chain.close()

    def _connect(self, measure_impedances: bool) -> Chain:
        """Open the units and send them the settings."""
        chain = Chain(self._backend, self._lineup, self._settings)
        self._chain = chain
        atexit.register(self.close)  # A library must not write into an interpreter that has gone.
        try:
            if measure_impedances:
                self._note_impedances(chain.impedances_kohm())
            chain.configure()
        except BaseException:
            self.close()
            raise
        return chain

    def _note_impedances(self, impedances_kohm: list[float | None]) -> None:
        warnings = self.info.warnings
        if n_missing := impedances_kohm.count(None):
            warning = plural(
                "The g.USBamp gave no impedance for {n_missing} of its {n} input.",
                "The g.USBamp gave no impedance for {n_missing} of its {n} inputs.",
                len(impedances_kohm),
                n_missing=n_missing,
            )
            warnings = (*warnings, warning)
        for_triggers = [None] * (len(self.info.channels) - len(impedances_kohm))
        self.info = replace(
            self.info, impedances_kohm=(*impedances_kohm, *for_triggers), warnings=warnings
        )

    def _leave_gap(self, chain: Chain) -> None:
        """Drop the scans that wait, and skip one more index, after an overflow.

        The length of the loss is not told. This makes it a gap, which the engine measures by the
        clock.
        """
        n_dropped = chain.n_scans
        chain.take(n_dropped)
        self._next_sample += n_dropped + 1
        self._ports = {}

    def _trigger_events(self, codes: Signal) -> tuple[Event, ...]:
        """Make an event of each change to a code other than 0. A line that starts high gives none.

        `codes` is shaped (units, scans).
        """
        events = []
        for name, values in zip(self.info.names[self._lineup.n_channels :], codes, strict=True):
            changes = self._ports.setdefault(name, CodeChanges()).add(self._next_sample, values)
            events += [Event(sample, 0, f"{name}/{code}") for sample, code in changes if code > 0]
        return tuple(sorted(events))


def _await_first_scan(chain: Chain) -> None:
    """Wait until every unit has sent a scan.

    The last look comes after the deadline, so that a thread that was held up blames no unit.
    """
    deadline_s = time.monotonic() + _FIRST_SCAN_S
    overdue = False
    while not chain.n_scans:
        if overdue:
            raise chain.silence_error()
        overdue = time.monotonic() > deadline_s
        chain.collect(_WAIT_S)


def _describe(lineup: Lineup, settings: AmplifierSettings) -> StreamInfo:
    channels = [Channel(f"Ch{number}") for number in range(1, lineup.n_channels + 1)]
    if settings.triggers:
        for number in range(1, len(lineup.serials) + 1):
            name = "Trigger" if number == 1 else f"Trigger{number}"
            channels.append(Channel(name, "trigger", "n/a"))
    notch_centre_hz = sum(settings.notch_hz) / 2
    return StreamInfo(
        name=_name(lineup, settings),
        sfreq=float(settings.sfreq),
        channels=tuple(channels),
        lowpass_hz=settings.bandpass_hz[1] or None,
        mains_hz=notch_centre_hz if notch_centre_hz in (50, 60) else None,
        range_uv=None if settings.backend == "usb" else _RANGE_UV,
        warnings=tuple(_warnings(lineup, settings)),
    )


def _name(lineup: Lineup, settings: AmplifierSettings) -> Message:
    parts = [f"g.USBamp {' + '.join(lineup.serials)}"]
    if settings.backend == "usb":
        parts.append(Message("(uncalibrated)"))
    if settings.test_signal:
        parts.append(Message("(test signal)"))
    return joined(parts)


def _warnings(lineup: Lineup, settings: AmplifierSettings) -> list[Message]:
    warnings = []
    if settings.backend == "usb":
        warnings.append(
            Message(
                "The g.USBamp is read through raw USB, so its signal is uncalibrated: the "
                "microvolts are a guess. Use g.tec's library for amplitudes that matter."
            )
        )
    if generator := settings.test_signal:
        warnings.append(
            Message(
                "The g.USBamp sends its test signal ({shape}, {amplitude} mV, {frequency} Hz) in "
                "place of the electrodes. It is the same on every input, so view it with "
                "{setting}.",
                shape=generator.shape,
                amplitude=generator.amplitude_mv,
                frequency=generator.frequency_hz,
                setting=named("reference", "recorded"),
            )
        )
    if len(lineup.serials) > 1 and not settings.serials:
        warnings.append(
            Message(
                "The g.USBamp units are taken in the order {serials}, with {master} as master. If "
                "the cap is wired otherwise, set `serials` in the rig.",
                serials=", ".join(lineup.serials),
                master=lineup.master,
            )
        )
    return warnings
