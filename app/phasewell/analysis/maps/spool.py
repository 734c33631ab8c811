"""A study's epochs, screened and referenced, in a scratch file so that memory stays small."""

import math
from collections.abc import Iterator
from typing import IO

import numpy as np

from phasewell.analysis.maps.cuts import MappedRun
from phasewell.analysis.maps.study import Study
from phasewell.arrays import Phasors, Signal
from phasewell.dsp.conditioning.reference import Reference
from phasewell.dsp.conditioning.screening import FLAT_S, ChannelScreening
from phasewell.dsp.wavelets.transform import StreamingCWT
from phasewell.recording.base import read_around

BASELINE_S = 0.2
"""An ERP is measured from the mean of this much signal before its event."""

_FLOAT32_BYTES = 4


def read_padded(run: MappedRun, start: int, stop: int, around: int) -> Signal:
    """Read the run's mapped channels, with NaN outside its span and beyond a join from `around`."""
    data = np.full((len(run.rows), stop - start), np.nan, dtype=np.float32)
    read_start = max(start, run.span.start)
    read_stop = min(stop, run.span.stop)
    inside = slice(read_start - start, read_stop - start)
    data[:, inside] = read_around(run.recording, read_start, read_stop, around)[run.rows]
    return data


class Spool:
    """Keeps a study's epochs in a file, as float32 in the order (epochs, samples, channels).

    Each epoch keeps a `margin` of samples on either side. That covers an ERP's baseline and a
    wavelet's reach, so the epoch's coefficients are those of the continuous recording.
    """

    def __init__(self, study: Study, file: IO[bytes]) -> None:
        self._study = study
        self._file = file
        self.margin = max(study.reach, math.ceil(BASELINE_S * study.sfreq))
        self._stored_length = study.n_samples + 2 * self.margin

    def fill(self) -> Iterator[Signal]:
        """Write the epochs, and yield each with its margins, shaped (channels, samples)."""
        study = self._study
        n_channels = len(study.channels)
        lead = 16 + math.ceil(FLAT_S * study.sfreq)  # For the screening to know what is flat.
        for cut in study.cuts:
            start = cut.start - self.margin
            run = study.runs[cut.run]
            data = read_padded(run, start - lead, start + self._stored_length, around=cut.start)
            screened = ChannelScreening(study.sfreq, n_channels).process(data)
            referenced = Reference(study.settings.reference, run.channels).process(screened)
            epoch = referenced[:, lead:]
            self._file.write(epoch.T.tobytes())
            yield epoch

    def coefficients(self, freq_hz: float, start: int, stop: int) -> Phasors:
        """Transform the same samples of every epoch, giving (epochs, samples, channels)."""
        study = self._study
        n_channels = len(study.channels)
        cwt = StreamingCWT(study.sfreq, n_channels, [freq_hz], study.settings.cycles)
        half = int(cwt.delays[0])
        out = np.empty((len(study.cuts), stop - start, n_channels), dtype=np.complex64)
        for epoch in range(len(study.cuts)):
            data = self._read(epoch, start - half, stop + half)
            # The first coefficients reach back into the epoch that was fed before this one.
            out[epoch] = cwt.process(data)[0, :, 2 * half :].T
        return out

    def _read(self, epoch: int, start: int, stop: int) -> Signal:
        """Read (channels, samples) of one epoch. The samples may lie within its margins."""
        n_channels = len(self._study.channels)
        sample_bytes = _FLOAT32_BYTES * n_channels
        self._file.seek(sample_bytes * (epoch * self._stored_length + self.margin + start))
        raw = self._file.read(sample_bytes * (stop - start))
        return np.frombuffer(raw, dtype=np.float32).reshape(-1, n_channels).T.copy()
