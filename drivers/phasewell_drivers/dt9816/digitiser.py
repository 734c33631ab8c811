"""The DT9816 as a live source of microvolts at the scalp."""

from contextlib import closing

import numpy as np

from phasewell.stream import Block, Channel, Clock, Event, StreamInfo, UserError
from phasewell_drivers.counting import empty_block
from phasewell_drivers.dt9816.board import Codes, Converter
from phasewell_drivers.dt9816.calibration import Gains, measured_gains, stated_gains
from phasewell_drivers.dt9816.connection import Connection, Delivery
from phasewell_drivers.dt9816.open_layers import OpenLayers
from phasewell_drivers.dt9816.settings import BoardSettings

_WAIT_S = 0.1
_CLIPPING_APART_S = 1.0
_RATE_CHECK_S = 3.0
_RATE_FACTOR = 3.0  # A mistaken clock is out by the number of inputs, which no delay comes near.


class Digitiser:
    live = True
    _next: int
    _unread: Delivery
    _rate_confirmed: bool

    def __init__(self, api: OpenLayers, settings: BoardSettings) -> None:
        self._api, self._settings = api, settings
        connection = Connection(api, settings)
        self._converter = connection.converter
        self._connection: Connection | None = None
        if settings.grass.pulse_uv:
            with closing(connection):
                gains = measured_gains(connection, settings, settings.grass.pulse_uv)
        else:
            self._connection, gains = connection, stated_gains(settings)
        self.info = _described(self._converter, settings, gains)
        self._uv_per_v = 1e6 / gains.signed[:, np.newaxis]
        self._started_s: float | None = None
        self._rewind()

    def start(self, clock: Clock) -> None:
        if self._started_s is not None:
            self.close()
        connection = self._connection or Connection(self._api, self._settings)
        self._connection = None
        if connection.converter != self._converter:
            connection.close()
            raise UserError("The DT9816 came back with another name, rate or range. Start afresh.")
        self._rewind()
        connection.start(clock.now)
        self._connection, self._started_s = connection, clock.now()

    def read(self, max_samples: int) -> Block:
        if self._connection is None or self._started_s is None:
            raise OSError("the DT9816 is closed")
        if not self._unread.codes.size:
            if not (delivery := self._connection.take(_WAIT_S)):
                return empty_block(self._next, len(self._uv_per_v))
            self._check_rate(delivery, self._started_s)
            self._unread = delivery
        codes, rest = np.hsplit(self._unread.codes, [max_samples])
        self._unread = Delivery(rest, self._unread.arrived_s)
        data = (self._converter.volts(codes) * self._uv_per_v).astype(np.float32, order="C")
        stamp_s = self._unread.arrived_s - rest.shape[1] / self.info.sfreq
        block = Block(self._next, data, self._clipping(codes), stamp_s)
        self._next = block.stop
        return block

    def close(self) -> None:
        connection, self._connection, self._started_s = self._connection, None, None
        if connection:
            connection.close()

    def _rewind(self) -> None:
        n_inputs = len(self._settings.inputs)
        self._next, self._rate_confirmed = 0, False
        self._unread = Delivery(np.empty((n_inputs, 0), dtype=np.uint16), 0.0)
        self._last_clipped = [-np.inf] * n_inputs

    def _clipping(self, codes: Codes) -> tuple[Event, ...]:
        """An event where an input reaches either end of the range, after a second clear of both."""
        events = []
        for row, clipped in enumerate(self._converter.clipped(codes)):
            if len(samples := self._next + np.flatnonzero(clipped)):
                apart = np.diff(samples, prepend=self._last_clipped[row])
                fresh = samples[apart > _CLIPPING_APART_S * self.info.sfreq].tolist()
                events += [Event(at, 0, f"Clipping/{self.info.names[row]}") for at in fresh]
                self._last_clipped[row] = samples[-1]
        return tuple(sorted(events))

    def _check_rate(self, delivery: Delivery, started_s: float) -> None:
        """Boards differ in whether their clock counts scans or samples, and do not say which."""
        elapsed_s = delivery.arrived_s - started_s
        if self._rate_confirmed or elapsed_s < _RATE_CHECK_S:
            return
        rate = (self._next + delivery.codes.shape[1]) / elapsed_s
        self._rate_confirmed = 1 / _RATE_FACTOR < rate / self.info.sfreq < _RATE_FACTOR
        if not self._rate_confirmed:
            counts = "samples" if rate < self.info.sfreq else "scans"
            raise UserError(
                f"The DT9816 delivers about {rate:.0f} scans a second in place of "
                f'{self.info.sfreq:.0f}. Set clock_counts = "{counts}" in the rig file.'
            )


def _described(converter: Converter, settings: BoardSettings, gains: Gains) -> StreamInfo:
    warnings = list(gains.warnings)
    if abs(converter.sfreq / settings.sfreq - 1) > 0.01:
        warnings.append(f"The DT9816 runs at {converter.sfreq:g} Hz, not at {settings.sfreq:g}.")
    if not converter.simultaneous:
        warnings.append(
            f"{converter.board} says that it samples its inputs in turn, which shifts their phases."
        )
    return StreamInfo(
        name=converter.board,
        sfreq=converter.sfreq,
        channels=tuple(Channel(f"Ch{number}") for number in settings.inputs),
        lowpass_hz=settings.grass.lowpass_hz,
        range_uv=1e6 * converter.high_v / float(np.abs(gains.signed).max()),
        warnings=tuple(warnings),
    )
