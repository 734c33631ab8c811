"""Noticing an electrode that has come loose, and noticing when it has mended.

The watch measures the raw signal for itself, since a switch that does without an electrode no
longer looks at it. It only advises: its user changes the switch's controls, and logs that change,
so a replay needs no watch.
"""

import numpy as np

from phasewell.arrays import Flags, Floats, Signal
from phasewell.switch.deciding.hops import HopFilter, WindowSum
from phasewell.switch.deciding.scorer import lost_rows, n_spare
from phasewell.switch.model import Model

_MEMORY_S = 20.0
"""How long an electrode's faults are remembered."""

_FAULTY_S = 3.0
"""An electrode is loose once it has spoiled this much of the windows that are remembered. One
brief fault spoils 1.5 to 2.5 s of them, so it takes a longer fault or a second one."""

_FIRST_PROOF_S = 5.0
"""How long a loose electrode must be sound to be taken back. Each relapse doubles this."""

_LONGEST_PROOF_S = 40.0
"""The most that relapses make of that time."""

_FORGIVEN_S = 120.0
"""After it has been sound for this long, an electrode's relapses are forgotten."""


class ElectrodeWatch:
    """Tells which of a switch's electrodes to do without, as they fail and mend."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._hop_s = model.windows.hop / model.sfreq
        self._n_spare = n_spare(model)
        windows = model.windows
        n_channels = len(model.channels)
        self._hops = HopFilter(windows.bands_hz, windows.hop, model.sfreq, n_channels)
        self._powers = WindowSum(windows.n_hops, (len(windows.bands_hz), n_channels))
        self._n_windows_to_fill = windows.n_hops_to_settle(model.sfreq)
        self._limits = model.day_limits()

        # What is known of each electrode. Times are those at which the watch could judge it.
        self._faults = np.zeros((round(_MEMORY_S / self._hop_s), n_channels), dtype=bool)
        """A ring of the windows that are remembered, with the electrodes that spoiled each."""
        self._n_judged = 0
        self._sound_s = np.zeros(n_channels)
        """The time since each last spoiled a window."""
        self._proof_s = np.full(n_channels, _FIRST_PROOF_S)
        """How long each must be sound to be taken back."""

        self._asked: tuple[str, ...] = ()
        self._asked_rows: list[int] = []
        self._loose_rows: list[int] = []  # In the order in which they failed.

    @property
    def loose(self) -> tuple[str, ...]:
        """The electrodes that it has found loose, and that the switch can spare."""
        n_places = self._n_spare - len(self._asked_rows)
        return tuple(self._model.channels[row] for row in self._loose_rows[:n_places])

    def without(self, asked: tuple[str, ...]) -> tuple[str, ...]:
        """Return all the electrodes to do without: those `asked` for, and then the loose ones.

        Those that are asked for are not watched, and so are never taken back.
        """
        if asked != self._asked:
            self._asked = asked
            self._asked_rows = lost_rows(self._model, asked) if asked else []
            self._loose_rows = [row for row in self._loose_rows if row not in self._asked_rows]
        return asked + self.loose

    def process(self, data: Signal, may_take_back: bool = True) -> None:
        """Take the next block of raw signal, (channels, samples).

        Taking an electrode back makes the switch hold for a moment, so the caller can put it off.
        """
        hops = self._hops.process(data)
        if hops is None:
            return
        energies = np.einsum("bchs,bchs->hbc", hops.bands, hops.bands, dtype=np.float64)
        for of_hop in energies / self._model.windows.n_samples:
            powers = self._powers.add(of_hop)
            if self._n_windows_to_fill:
                self._n_windows_to_fill -= 1
            else:
                self._judge(self._faulty_in(powers), may_take_back)

    def skip(self, n_samples: int) -> None:
        """Pass over a gap, which says nothing of any one electrode."""
        if n_samples > 0:
            self._hops.interrupt(n_samples)
            self._n_windows_to_fill = self._model.windows.n_hops_to_settle(self._model.sfreq)

    def _faulty_in(self, powers: Floats) -> Flags:
        """Tell which electrodes are flat, NaN or over their limits anywhere in a window."""
        # A flat or NaN channel has a power of NaN, which is within no limit.
        is_sound = np.asarray((powers <= self._limits.update(powers)).all(axis=0))
        if self._asked_rows:
            is_sound[self._asked_rows] = True
        return ~is_sound

    def _judge(self, is_faulty: Flags, may_take_back: bool) -> None:
        faulty_rows = is_faulty.nonzero()[0].tolist()
        if len(faulty_rows) + len(self._asked_rows) > self._n_spare:
            return  # A movement, or a lost reference. Doing without some would not help.
        self._remember(is_faulty)
        for row in faulty_rows:
            faulty_s = self._faults[:, row].sum() * self._hop_s
            if faulty_s >= _FAULTY_S and row not in self._loose_rows:
                self._loose_rows.append(row)
        if may_take_back:
            self._take_back_the_mended()

        # If there are more than can be spared, one that is faulty now comes before one that is not.
        if len(self.loose) < len(self._loose_rows):
            self._loose_rows.sort(key=lambda row: not is_faulty[row])

    def _remember(self, is_faulty: Flags) -> None:
        self._faults[self._n_judged % len(self._faults)] = is_faulty
        self._n_judged += 1
        self._sound_s += self._hop_s
        self._sound_s[is_faulty] = 0.0
        self._proof_s[self._sound_s >= _FORGIVEN_S] = _FIRST_PROOF_S

    def _take_back_the_mended(self) -> None:
        mended = [row for row in self._loose_rows if self._sound_s[row] >= self._proof_s[row]]
        for row in mended:
            self._loose_rows.remove(row)
            self._faults[:, row] = False
            self._proof_s[row] = min(2 * self._proof_s[row], _LONGEST_PROOF_S)
