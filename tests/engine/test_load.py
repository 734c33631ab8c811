"""The live path under load: its threads, its limits, and workers that cannot keep up."""

import math
import os
import threading

import numpy as np
import pytest

from phasewell import open_recording
from phasewell.dsp.chain import MapSettings
from phasewell.engine.session.limits import map_threads
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.engine.threads.mapper import Mapper
from phasewell.errors import UserError
from phasewell.recording.bids.layout import Destination
from phasewell.recording.player import Player
from phasewell.stream import Block, Gap
from phasewell.stream.clocks import VirtualClock
from tests.signals import in_memory, noise, simulated


@pytest.mark.parametrize("n_threads", [2, 5, 40])
def test_the_number_of_threads_changes_no_map(n_threads):
    signal, frames = simulated(12).data, []
    for count in (1, n_threads):
        mapper = Mapper(MapSettings(reference="average"), 256, list(range(32)), 0, count)
        for item in (Block(0, signal[:, :1500]), Gap(1500, 1600), Block(1600, signal[:, 1600:-9])):
            mapper.take(item)
        mapper.publish()
        frames.append(mapper.frame)
    assert (frames[0].groups["consensus"] >= 0).any(axis=(1, 2)).all()
    for name in ("groups", "starts", "traces", "delays"):
        np.testing.assert_equal(getattr(frames[1], name), getattr(frames[0], name))


@pytest.mark.parametrize(
    ("cores", "load", "expected"),
    [
        (2, (32 * 12, math.inf, 2048), 2),
        (1, (32 * 12, math.inf, 2048), 1),
        (8, (32 * 12, math.inf, 8), 1),
        (8, (32 * 12, 256, 2048), 1),
        (2, (256 * 24, 4096, 2048), 1),
        (4, (256 * 24, 4096, 2048), 3),
    ],
)
def test_maps_get_threads_only_for_a_load_that_repays_them(monkeypatch, cores, load, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert map_threads(*load) == expected


@pytest.mark.parametrize(("late_s", "skips"), [(1.5, False), (2.5, True)])
def test_late_maps_skip_to_the_newest_sample_and_the_recording_stays_whole(
    tmp_path, monkeypatch, late_s, skips
):
    signal, take, taken = noise(4, 5000), Mapper.take, []
    clock, busy, delivered = VirtualClock(), threading.Event(), threading.Event()

    class Device:
        live, info = True, in_memory(signal).info

        def start(self, clock):
            self.items = iter(Block(at, signal[:, at : at + 500]) for at in range(0, 5000, 500))

        def read(self, max_samples):
            item = next(self.items, None)
            if item is None:
                delivered.set()
            elif item.start:
                assert busy.wait(60)
            return item

        def close(self):
            pass

    def slow_take(mapper, item):
        if item.stop and not busy.is_set():
            busy.set()
            assert delivered.wait(60)
            clock.sleep(late_s)
        taken.append(item.stop - item.start if isinstance(item, Block) else 0)
        take(mapper, item)

    monkeypatch.setattr(Mapper, "take", slow_take)
    session = Session(Device(), Plan(), clock)
    session.recorders.begin(Destination(tmp_path, "01", "test"))
    session.start()
    assert session.wait(60)
    session.close()
    assert session.view.status.skipped_samples == 5000 - sum(taken)
    assert (session.view.status.skipped_samples > 0) == skips
    assert [gap.overrun for gap in session.view.frame.gaps] == [True] * skips
    assert (session.view.frame.stop, session.view.status.lost_samples) == (5000, 0)
    np.testing.assert_array_equal(open_recording(session.recorders.headers[0]).read(), signal)


@pytest.mark.parametrize(
    ("n_channels", "sfreq", "maps", "message"),
    [
        (257, 256, {}, "1 to 256 channels.*--channels"),
        (2, 50_001, {}, "up to 50000 Hz.*described, or converted"),
        (256, 4100, {}, "1048576 values a second"),
        (256, 4096, {"low_hz": 2}, "spans 18254 samples.*up to 16384"),
        (256, 4096, {"n_freqs": 64, "window_s": 2}, "up to 1 s, not 2 s"),
    ],
)
def test_beyond_a_limit_the_live_path_refuses_before_it_starts(n_channels, sfreq, maps, message):
    names = [f"E{n}" for n in range(n_channels)]
    with pytest.raises(UserError, match=message):
        Session(
            Player(in_memory(noise(n_channels, 9), sfreq, names)), Plan(maps=MapSettings(**maps))
        )


@pytest.mark.parametrize(("n_channels", "sfreq"), [(256, 4096), (2, 50_000)])
def test_at_the_limits_the_usual_maps_are_accepted(n_channels, sfreq):
    names = [f"E{n}" for n in range(n_channels)]
    session = Session(Player(in_memory(noise(n_channels, 9), sfreq, names)), Plan())
    assert session.view.frame.window == sfreq // 2
