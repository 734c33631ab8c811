"""A gap that only the clock could measure says how sure its length is, and is that sure."""

import numpy as np
import pytest

from phasewell.engine.devices.supervisor import Supervisor
from phasewell.jobs.describe import DescribeRequest, describe
from phasewell.jobs.interface.front import Front
from phasewell.stream import Block, Channel, StreamInfo
from phasewell.stream.clocks import VirtualClock
from tests.engine.test_faults import recorded

SFREQ = 256
BLOCK = 8
LOST = range(20 * SFREQ, 20 * SFREQ + 128)


class BusySource:
    """Drops half a second with no word. `delay_s` gives how long a read is held up, by the time."""

    live = True
    info = StreamInfo("busy", SFREQ, (Channel("C3"),))

    def __init__(self, delay_s):
        self._delay_s = delay_s
        self._n_sent = 0

    def start(self, clock):
        self._clock = clock

    def read(self, max_samples):
        first = self._n_sent if self._n_sent < LOST.start else self._n_sent + len(LOST)
        self._clock.sleep(max((first + BLOCK) / SFREQ - self._clock.now(), 0))
        self._clock.sleep(self._delay_s(self._clock.now()))
        block = Block(self._n_sent, np.zeros((1, BLOCK), dtype=np.float32))
        self._n_sent += BLOCK
        return block


def measured(delay_s):
    """Return by how many samples the gap is off, and by how many it is said that it may be."""
    supervisor = Supervisor(BusySource(delay_s))
    supervisor.start(VirtualClock())
    while supervisor.read(64).stop < 40 * SFREQ:
        pass
    ((stop, error_s),) = supervisor.gap_errors.by_stop.items()
    return abs(stop - LOST.stop), error_s * SFREQ


def test_on_a_calm_computer_the_gap_is_exact_and_said_to_be_nearly_so():
    error, stated = measured(lambda now_s: 0)
    assert error == 0
    assert stated < 1.5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("least_s", "mean_s"), [(0, 0.012), (0.012, 0.012), (0.026, 0.003)])
def test_on_an_overloaded_computer_the_gap_is_within_its_stated_error(least_s, mean_s, seed):
    rng = np.random.default_rng(seed)

    def delay_s(now_s):
        return least_s + rng.exponential(mean_s) if 19.5 < now_s < 24 else 0

    error, stated = measured(delay_s)
    assert error <= stated < error + 0.2 * SFREQ


def test_a_backlog_that_clears_slowly_is_waited_for():
    def delay_s(now_s):
        if 20.5 < now_s < 20.54:
            return 0.3
        return 0.02 if 20.54 < now_s < 21.5 else 0

    error, _ = measured(delay_s)
    assert error == 0


@pytest.mark.parametrize(
    ("faults", "is_by_clock"), [("drop=10+0.5", True), ("stall=10+3", True), ("gap=10+0.5", False)]
)
def test_the_stored_run_and_the_user_are_told(tmp_path, faults, is_by_clock):
    session, recording = recorded(faults, tmp_path, duration_s=16)
    (gap,) = recording.gaps
    assert gap.error_s == session.view.status.gap_error_s
    assert (0 < gap.error_s < 0.01) == is_by_clock
    lines = describe(DescribeRequest(file=recording.path), Front(None)).lines
    assert any("by the clock alone" in line for line in lines) == is_by_clock
