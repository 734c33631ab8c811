"""A chain of g.USBamp units as one live source.

Slaves are started and stopped before the master. Up to 8 short first transfers are passed over, and
if units differ in that they are started again, 5 times at most. Scans that wait when every queued
read has filled are dropped, since their time is in doubt.
"""

import atexit
import logging
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phasewell.stream import Block, Channel, Clock, Event, Signal, StreamInfo, UserError, named
from phasewell_drivers.gusbamp.chain import Chain, choose_lineup
from phasewell_drivers.gusbamp.settings import N_INPUTS, AmplifierSettings
from phasewell_drivers.gusbamp.unit import Backend, Lineup, Overflow

_log = logging.getLogger("phasewell.gusbamp")

_RANGE_UV = 250_000.0
_WAIT_S = 0.1
_FIRST_SCAN_S = 2.0
_STARTS = 5


class Amplifier:
    """Impedances are measured once, on opening: a reconnection must not put current into a run."""

    live = True

    def __init__(self, backend: Backend, settings: AmplifierSettings) -> None:
        self._backend, self._settings = backend, settings
        self._lineup = choose_lineup(backend, settings)
        self._n_inputs = settings.n_channels or N_INPUTS * len(self._lineup.serials)
        self.info = _described(self._lineup, settings, self._n_inputs)
        self._chain: Chain | None = None
        self._clock: Clock | None = None
        self._next = 0
        self._last_codes: Signal | None = None
        self._connect(settings.impedances)

    def start(self, clock: Clock) -> None:
        """It waits for the first scan, so that a missing SYNC cable is reported at once."""
        if self._clock:
            self.close()
        for _ in range(_STARTS):
            chain = self._chain or self._connect(measure=False)
            try:
                _await_first_scan(chain)
            except BaseException:
                self.close()
                raise
            if chain.in_step:
                self._clock, self._next, self._last_codes = clock, 0, None
                return
            self.close()
        raise UserError(
            f"The {self.info.name} began out of step {_STARTS} times, since one unit's first "
            "reads were short. Try another USB cable or port."
        )

    def read(self, max_samples: int) -> Block:
        chain, clock = self._chain, self._clock
        if chain is None or clock is None:
            raise OSError("the g.USBamp is closed")
        try:
            chain.collect(_WAIT_S)
        except Overflow as overflow:
            _log.warning("%s", overflow)
            # Its length is not told. This makes it a gap, which the engine measures by the clock.
            self._next += chain.take(chain.n_scans)[0].shape[1] + 1
            self._last_codes = None
        inputs, codes = chain.take(min(chain.n_scans, max_samples))
        data = np.ascontiguousarray(np.vstack([inputs[: self._n_inputs], codes]))
        stamp_s = clock.now() - chain.n_scans / self.info.sfreq if data.size else None
        block = Block(self._next, data, self._onsets(codes), stamp_s)
        self._next = block.stop
        return block

    def close(self) -> None:
        chain, self._chain, self._clock = self._chain, None, None
        atexit.unregister(self.close)
        if chain:
            chain.close()

    def _connect(self, measure: bool) -> Chain:
        chain = self._chain = Chain(self._backend, self._lineup, self._settings)
        atexit.register(self.close)  # A library must not write into an interpreter that has gone.
        try:
            if measure:
                self._note_impedances(chain.impedances_kohm(self._n_inputs))
            chain.configure()
        except BaseException:
            self.close()
            raise
        return chain

    def _note_impedances(self, kohm: list[float | None]) -> None:
        info, missing = self.info, kohm.count(None)
        warning = f"The g.USBamp gave no impedance for {missing} of its {len(kohm)} inputs."
        self.info = replace(
            info,
            impedances_kohm=(*kohm, *[None] * (len(info.channels) - len(kohm))),
            warnings=(*info.warnings, warning) if missing else info.warnings,
        )

    def _onsets(self, codes: Signal) -> tuple[Event, ...]:
        """An event at each change to a code other than 0. A line that starts high gives none."""
        if not codes.size:
            return ()
        before = codes[:, :1] if self._last_codes is None else self._last_codes
        self._last_codes = codes[:, -1:]
        names = self.info.names[self._n_inputs :]
        onsets = np.argwhere(((np.diff(codes, prepend=before) != 0) & (codes > 0)).T).tolist()
        return tuple(
            Event(self._next + at, 0, f"{names[row]}/{codes[row, at]:.0f}") for at, row in onsets
        )


def _await_first_scan(chain: Chain) -> None:
    chain.start()
    deadline_s, overdue = time.monotonic() + _FIRST_SCAN_S, False
    while not chain.n_scans:
        if overdue:
            raise chain.silence()
        overdue = time.monotonic() > deadline_s
        chain.collect(_WAIT_S)


def _described(lineup: Lineup, settings: AmplifierSettings, n_inputs: int) -> StreamInfo:
    channels = [Channel(f"Ch{row + 1}") for row in range(n_inputs)]
    if settings.triggers:
        numbers = ["", *range(2, len(lineup.serials) + 1)]
        channels += [Channel(f"Trigger{number}", "trigger", "n/a") for number in numbers]
    uncalibrated, mains_hz = settings.backend == "usb", sum(settings.notch_hz) / 2
    marks = " (uncalibrated)" * uncalibrated + " (test signal)" * bool(settings.test_signal)
    return StreamInfo(
        name=f"g.USBamp {' + '.join(lineup.serials)}{marks}",
        sfreq=float(settings.sfreq),
        channels=tuple(channels),
        lowpass_hz=settings.bandpass_hz[1] or None,
        mains_hz=mains_hz if mains_hz in (50, 60) else None,
        range_uv=None if uncalibrated else _RANGE_UV,
        warnings=tuple(_warnings(lineup, settings)),
    )


def _warnings(lineup: Lineup, settings: AmplifierSettings) -> Iterator[str]:
    if settings.backend == "usb":
        yield (
            "The g.USBamp is read through raw USB, so its signal is uncalibrated: the microvolts "
            "are a guess. Use g.tec's library for amplitudes that matter."
        )
    if generator := settings.test_signal:
        yield (
            f"The g.USBamp sends its test signal ({generator.shape}, {generator.amplitude_mv} mV, "
            f"{generator.frequency_hz} Hz) in place of the electrodes. It is the same on every "
            f"input, so view it with {named('reference', 'recorded')}."
        )
    if len(lineup.serials) > 1 and not settings.serials:
        yield (
            f"The g.USBamp units are taken in the order {', '.join(lineup.serials)}, with "
            f"{lineup.master} as master. If the cap is wired otherwise, set `serials` in the rig."
        )
