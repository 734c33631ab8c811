"""The running contrast and the display filters, in the live path."""

import gc
import tracemalloc

import numpy as np
import pytest
from scipy.signal import iirnotch

from phasewell.dsp.chain import MapSettings
from phasewell.engine.threads.contrast_stage import OTHER_PHASES, Trials
from phasewell.engine.threads.mapper import Mapper
from phasewell.engine.threads.trace_stage import notch
from phasewell.stream import Block, Event, Gap
from tests.signals import simulated

SETTINGS = MapSettings(14, 18, 3, reference="average")


def mapped(block, n_threads=1, late=0):
    made, mapper = (
        simulated(60),
        Mapper(SETTINGS, 256, list(range(32)), 0, n_threads, ("task", "rest")),
    )
    rests = [Event(e.stop + 256, 1024, "rest") for e in made.events]
    for at in range(0, 60 * 256, block):
        events = [e for e in (*made.events, *rests) if at <= e.sample + late < at + block]
        mapper.take(Block(at, made.data[:, at : at + block], tuple(events)))
    mapper.publish()
    return mapper.frame.contrast


def test_blocks_threads_and_late_events_do_not_change_the_contrast():
    usual = mapped(8160)
    assert usual.links
    for other in (mapped(50), mapped(1000, n_threads=2), mapped(256, late=512)):
        assert (other.seconds, other.links) == (usual.seconds, usual.links)
        np.testing.assert_array_equal(other.groups, usual.groups)


def test_which_class_holds():
    trials = Trials(("hands=left+right", "imagine"))
    discarded = (("trial_status", "discarded"),)
    for event in (
        Event(0, 10, "Left"),
        Event(10, 0, "imagine/a"),
        Event(30, 0, "end"),
        Event(40, 10, "right", discarded),
        Event(50, 10, "right"),
        Event(55, 10, "imagine/b"),
        Event(70, 10, "practice/left"),
        Event(80, 10, "left", (("trial_status", "eyes"),)),
    ):
        trials.add(event)
    assert trials.classes == ("hands", "imagine")
    got = [trials.class_at(at) for at in (5, 29, 30, 45, 52, 57, 62, 75, 85)]
    assert got == [0, 1, None, None, 0, None, 1, None, None]


def test_a_protocols_lone_class_stands_against_its_other_phases_and_not_its_breaks():
    trials = Trials(("imagined/*", OTHER_PHASES))
    for n, label in enumerate(("practice/rest", "rest", "imagined/a")):
        trials.add(Event(10 * n, 10, label))
    assert [trials.class_at(at) for at in (5, 15, 25, 35)] == [None, 1, 0, None]


def test_memory_does_not_grow_with_the_run_its_gaps_or_a_pause():
    def held():
        gc.collect()  # This also empties Python's own lists of spare objects, which come and go.
        return tracemalloc.get_traced_memory()[0]

    mapper, data = Mapper(SETTINGS, 256, list(range(8)), 0, 1, ("a",)), simulated(8).data
    tracemalloc.start()
    for n in range(600):
        mapper.take(Block(at := n * 300, data[:, :290], (Event(at, 128, "a"),)))
        mapper.take(Gap(at + 290, at + 300))
        if n == 420:  # The lists of marks are full by then.
            before = held()
    for _ in range(500):
        mapper.take(Block(600 * 300, data[:, :0]))
    grown = held() - before
    tracemalloc.stop()
    assert grown < 20_000


@pytest.mark.parametrize(("freq_hz", "sfreq"), [(50, 256), (60, 160), (60, 4096)])
def test_the_notch_is_scipys(freq_hz, sfreq):
    np.testing.assert_allclose(
        notch(freq_hz, sfreq)[0], np.hstack(iirnotch(freq_hz, freq_hz / 4, sfreq))
    )
