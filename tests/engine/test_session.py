import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from phasewell.dsp.chain import MapSettings
from phasewell.engine.devices.sources import open_source
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.engine.threads.mapper import Mapper
from phasewell.errors import RunError, UserError
from phasewell.recording.player import Player
from phasewell.stream import Block, Gap
from phasewell.switch.brain_switch import Switch
from tests.signals import in_memory, noise, simulated


class VirtualClock:
    """Every sleep lasts a little too long, as real ones do."""

    def __init__(self):
        self.time_s, self.resting = 0.0, threading.Event()

    def now(self):
        return self.time_s

    def sleep(self, timeout_s, wake=None):
        if timeout_s is None:
            self.resting.set()
            wake.wait()
        else:
            self.time_s += timeout_s + 0.004


class Device:
    """A live source that delivers the given items, and raises any that is an error."""

    live, closed = True, False

    def __init__(self, items):
        self.info, self._items = in_memory(noise(4, 1)).info, iter(items)

    def start(self, clock):
        pass

    def read(self, max_samples):
        item = next(self._items, None)
        if isinstance(item, Exception):
            raise item
        return item

    def close(self):
        self.closed = True


def run(source, clock=None, **plan):
    session = Session(source, Plan(**{"speed": math.inf, **plan}), clock)
    session.start()
    assert session.wait(120)
    session.close()
    return session


@pytest.fixture(scope="module")
def recording():
    block = simulated(70)
    return in_memory(block.data, events=block.events)


@pytest.mark.parametrize("block", [1, 7, 500, None])
def test_a_replay_gives_the_switchs_own_activations_for_any_block(
    recording, simulated_model, block
):
    expected = [d.sample for d in Switch(simulated_model).process(recording.read()) if d.fired]
    session = run(Player(recording), model=simulated_model, block=block, channels=("Cz", "Pz"))
    assert session.view.activations == expected
    assert len(expected) >= 3
    assert (session.view.status.n_samples, session.view.status.skipped_samples) == (70 * 256, 0)


@pytest.mark.parametrize("speed", [1, 2.5])
def test_playback_keeps_to_absolute_deadlines(speed):
    clock = VirtualClock()
    run(Player(in_memory(noise(2, 60 * 256))), clock, speed=speed)
    assert clock.time_s == pytest.approx(60 / speed, abs=0.005)


def test_pausing_stops_the_samples_and_resuming_does_not_rush():
    clock = VirtualClock()
    session = Session(Player(in_memory(noise(2, 2560))), Plan(), clock)
    session.steering.set_paused(True)
    session.start()
    assert clock.resting.wait(30)
    assert session.view.status.n_samples == 0
    clock.time_s = 100
    session.steering.set_paused(False)
    assert session.wait(60)
    assert clock.time_s == pytest.approx(110, abs=0.005)


def test_after_a_seek_the_maps_and_activations_lie_where_they_did(recording, simulated_model):
    session = run(Player(recording), model=simulated_model)
    before, activations = session.view.frame, list(session.view.activations)
    session.steering.seek(33 * 256 + 5)
    assert session.wait(60)
    assert session.view.activations == pytest.approx(activations, abs=64)
    assert session.view.status.n_samples == (70 + 37) * 256 - 5
    np.testing.assert_array_equal(
        session.view.frame.groups["consensus"], before.groups["consensus"]
    )


def test_holding_the_key_counts_as_the_task_in_the_contrast():
    source = open_source("synthetic", {"channels": ["Fz", "Pz"]})
    session = Session(source, Plan(speed=math.inf, duration_s=5, contrast=("task",)))
    session.clock.allow_until(3 * 256)
    session.steering.perform(True)
    session.start()
    assert session.clock.wait_for(3 * 256, 60)
    session.steering.perform(False)
    session.clock.allow_until(5 * 256)
    assert session.wait(60)
    session.close()
    assert session.view.contrast.findings.seconds == (2.5, 1.0)  # Less where no wavelet fits.


def test_changed_settings_remap_the_latest_seconds_and_bad_ones_change_nothing(recording):
    wanted = MapSettings(31, 56, threshold=0.9, reference="median")
    session, expected = run(Player(recording)), run(Player(recording), maps=wanted).view.frame
    session.steering.set_maps(wanted)
    with pytest.raises(UserError, match="Nyquist"):
        session.steering.set_maps(replace(wanted, high_hz=200))
    assert session.view.plan.maps == session.view.frame.settings == wanted
    for start in range(60 * 256, 70 * 256, 128):
        got = session.view.frame.cell(3, start, "consensus")
        assert got.tolist() == expected.cell(3, start, "consensus").tolist()


def test_with_short_windows_even_the_slowest_row_has_maps_in_view(recording):
    frame = run(Player(recording), maps=MapSettings(1, 12, cycles=3, window_s=0.0625)).view.frame
    in_view = range(frame.stop // frame.pitch - 10, frame.stop // frame.pitch)
    assert sum(frame.cell(0, column * frame.pitch, "mode") is not None for column in in_view) >= 4


def test_a_devices_gaps_are_counted_and_keep_their_place():
    device = Device([Block(0, noise(4, 300)), Block(340, noise(4, 300)), Gap(640, 650)])
    session = run(device, speed=1)
    assert (session.view.status.n_samples, session.view.status.lost_samples) == (650, 50)
    assert [(gap.start, gap.stop) for gap in session.view.frame.gaps] == [(300, 340), (640, 650)]
    assert device.closed


def test_a_device_never_waits_for_a_slow_worker_and_the_skip_is_counted(monkeypatch):
    delivered, take, taken = threading.Event(), Mapper.take, []

    def items():
        yield from (Block(at, noise(4, 256)) for at in range(0, 100 * 256, 256))
        delivered.set()

    def slow_take(mapper, item):
        assert delivered.wait(60)
        taken.append(item.data.shape[1] if isinstance(item, Block) else 0)
        take(mapper, item)

    monkeypatch.setattr(Mapper, "take", slow_take)
    status = run(Device(items()), speed=1).view.status
    assert status.skipped_samples == 100 * 256 - sum(taken) > 0
    assert status.lost_samples == 0


def test_a_failing_source_is_reported_after_what_it_delivered_is_processed(caplog):
    source = Device([Block(0, noise(4, 300)), OSError("cable")])
    source.live = False  # A live one would be reconnected.
    session = Session(source, Plan(speed=math.inf))
    session.start()
    assert session.wait(60)
    with pytest.raises(RunError, match=r"acquisition failed.*cable"):
        session.close()
    assert session.view.frame.stop == 300
    assert "cable" in caplog.text


def test_a_failing_worker_ends_a_replay_and_is_reported(recording, monkeypatch):
    monkeypatch.setattr(Mapper, "take", lambda mapper, item: 1 / 0)
    with pytest.raises(RunError, match=r"map worker failed.*ZeroDivisionError"):
        run(Player(recording))
