"""The Grass amplifier's gains: as the rig file gives them, as measured, or else as assumed."""

import sys
import time
from dataclasses import dataclass

import numpy as np

from phasewell.stream import Floats, UserError
from phasewell_drivers.dt9816.connection import Connection
from phasewell_drivers.dt9816.settings import BoardSettings

_ASSUMED_GAIN = 10_000
_SILENCE_S = 5.0


@dataclass(frozen=True)
class Gains:
    """One for each input, negative where the amplifier inverts."""

    signed: Floats
    warnings: tuple[str, ...] = ()


def stated_gains(settings: BoardSettings) -> Gains:
    grass = settings.grass
    sizes = np.ones(len(settings.inputs)) * (grass.gain or _ASSUMED_GAIN)
    warning = (
        f"The gain of the Grass amplifier is not given, so the DT9816's microvolts assume "
        f"{_ASSUMED_GAIN}. Set `gain` under [source.grass] in a rig file, or measure it with the "
        "source dt9816:calibrate=50, for a pulse of 50 µV."
    )
    return Gains(np.where(grass.inverted, -sizes, sizes), () if grass.gain else (warning,))


def measured_gains(connection: Connection, settings: BoardSettings, pulse_uv: float) -> Gains:
    """Listens for the calibration pulses, which uses the connection up."""
    from phasewell_drivers.dt9816.pulses import ADVICE, signed_gains

    converter, listen_s, pieces = connection.converter, settings.grass.listen_s, []
    connection.start(time.perf_counter)
    print(f"{ADVICE} It listens from now, for {listen_s:g} s.", file=sys.stderr, flush=True)
    missing = listen_s * converter.sfreq
    while missing > 0:
        if not (delivery := connection.take(_SILENCE_S)):
            raise UserError("The DT9816 sends nothing. Unplug it and plug it in again.")
        pieces.append(delivery.codes)
        missing -= delivery.codes.shape[1]
    codes = np.hstack(pieces)
    if (clipped := converter.clipped(codes).any(axis=1)).any():
        names = ", ".join(map(str, np.array(settings.inputs)[clipped]))
        raise UserError(
            f"The DT9816 clipped on input {names} during the calibration. Use a smaller pulse, or "
            "lower the Grass amplifier's sensitivity."
        )
    signed = signed_gains(converter.volts(codes), converter.sfreq, pulse_uv, settings.inputs)
    return Gains(signed, (_as_rig_lines(signed),))


def _as_rig_lines(signed: Floats) -> str:
    gains = ", ".join(f"{float(f'{abs(gain):.4g}'):.10g}" for gain in signed)
    inverted = ", ".join("true" if gain < 0 else "false" for gain in signed)
    return (
        "The Grass amplifier was measured. To keep the result, put these two lines under "
        f"[source.grass] in the rig file, in place of `pulse_uv`:\ngain = [{gains}]\n"
        f"inverted = [{inverted}]"
    )
