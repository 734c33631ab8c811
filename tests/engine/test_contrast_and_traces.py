"""The running contrast and the display filters, in the live path."""

import gc
import tracemalloc
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import iirnotch

from phasewell.dsp.chain import MapSettings
from phasewell.engine.threads.contrast import stage
from phasewell.engine.threads.contrast.trials import OTHER_PHASES, Trials
from phasewell.engine.threads.mapper import Mapper
from phasewell.engine.threads.trace_stage import notch
from phasewell.stream import Block, Event, Gap
from tests.signals import simulated

SETTINGS = MapSettings(14, 18, 3, reference="average")
RATE = 256
DISCARDED = (("trial_status", "discarded"),)


@cache
def one_minute():
    return simulated(60)


def task_and_rest():
    tasks = one_minute().events
    return sorted([*tasks, *(Event(task.stop + RATE, 4 * RATE, "rest") for task in tasks)])


def mapped(events, block=8160, n_threads=1, late=0, classes=("task", "rest")):
    """Return a mapper that has taken a minute of the simulator, with these events."""
    mapper = Mapper(SETTINGS, RATE, list(range(32)), 0, n_threads, classes)
    data = one_minute().data
    for start in range(0, 60 * RATE, block):
        due = [event for event in events if start <= event.sample + late < start + block]
        mapper.take(Block(start, data[:, start : start + block], tuple(due)))
        mapper.publish()
    return mapper


def findings_of(mapper):
    mapper.finish()
    findings = mapper.contrast.frame.findings
    return replace(findings, groups=findings.groups.tolist())


def test_blocks_threads_and_late_events_do_not_change_the_contrast():
    events = task_and_rest()
    usual = findings_of(mapped(events))
    assert usual.links
    assert findings_of(mapped(events, block=50)) == usual
    assert findings_of(mapped(events, block=1000, n_threads=2)) == usual
    assert findings_of(mapped(events, block=256, late=512)) == usual


def test_a_trial_that_is_discarded_long_after_it_was_counted_is_as_if_it_had_never_been():
    first, *others = task_and_rest()
    mapper = mapped([first, *others])
    whole = findings_of(mapper)
    mapper.show(replace(first, details=DISCARDED))
    assert findings_of(mapper) == findings_of(mapped(others))
    assert mapper.contrast.frame.n_discarded == 1
    mapper.show(first)
    assert findings_of(mapper) == whole


def test_a_discarded_trial_does_not_become_other_time():
    first, *others = one_minute().events
    whole = findings_of(mapped([first, *others], classes=("task",)))
    less = findings_of(mapped([replace(first, details=DISCARDED), *others], classes=("task",)))
    assert less.n_trials == (whole.n_trials[0] - 1, whole.n_trials[1])
    assert less.seconds[1] == whole.seconds[1]


def test_a_bad_stretch_is_left_out_and_does_not_cut_its_trial_in_two():
    trial = Event(10 * RATE, 6 * RATE, "task")
    findings = findings_of(mapped([trial, Event(12 * RATE, 2 * RATE, "BAD_stretch")]))
    assert (findings.n_trials, findings.seconds) == ((1, 0), (4, 0))


def test_an_event_that_is_shown_again_is_drawn_once():
    mapper = Mapper(SETTINGS, RATE, list(range(8)), 0)
    revised = Event(10, 200, "a", DISCARDED)
    mapper.show(Event(10, 300, "a"))
    mapper.show(revised)
    mapper.take(Block(0, simulated(8).data))
    mapper.publish()
    assert mapper.frame.events == (revised,)


def test_no_pair_of_a_marked_channel_is_named():
    mapper = mapped(task_and_rest())
    channel = findings_of(mapper).links[0].channels[0]
    mapper.marked = np.arange(32) == channel
    findings = findings_of(mapper)
    assert len(findings.strongest) == 10
    assert not any(channel in link.channels for link in findings.named())


def test_which_trial_holds():
    trials = Trials(("hands=left+right", "imagine"))
    for event in (
        Event(0, 10, "Left"),
        Event(10, 0, "imagine/a"),
        Event(30, 0, "end"),
        Event(50, 10, "right"),
        Event(55, 10, "imagine/b"),
        Event(70, 10, "practice/left"),
    ):
        trials.add(event)
    assert trials.classes == ("hands", "imagine")
    held = [trials.trial_at(sample) for sample in (5, 29, 30, 52, 57, 62, 75)]
    assert held == [(0, 0), (1, 10), None, (0, 50), None, (1, 55), None]


def test_a_protocols_lone_class_stands_against_its_other_phases_and_not_its_breaks():
    trials = Trials(("imagined/*", OTHER_PHASES))
    for n, label in enumerate(("practice/rest", "rest", "imagined/a", "BAD_ACQ_SKIP")):
        trials.add(Event(10 * n, 10, label))
    held = [trials.trial_at(sample) for sample in (5, 15, 25, 35, 45)]
    assert held == [None, (1, None), (0, 20), None, None]


def test_memory_does_not_grow_with_the_run_its_gaps_or_a_pause_once_full(monkeypatch):
    def held():
        mapper.finish()
        gc.collect()  # This also empties Python's own lists of spare objects, which come and go.
        return tracemalloc.get_traced_memory()[0]

    monkeypatch.setattr(stage, "MOST_TRIALS", 20)
    mapper = Mapper(SETTINGS, RATE, list(range(8)), 0, 1, ("a",))
    data = simulated(8).data
    tracemalloc.start()
    for n in range(600):
        start = n * 1000
        mapper.take(Block(start, data[:, :990], (Event(start, 400, "a"),)))
        mapper.take(Gap(start + 990, start + 1000))
        mapper.publish()
        if n == 420:  # The lists of marks are full by then.
            before = held()
    for _ in range(500):
        mapper.take(Block(600 * 1000, data[:, :0]))
    grown = held() - before
    tracemalloc.stop()
    assert grown < 20_000
    assert mapper.contrast.frame.is_full
    assert max(mapper.contrast.frame.findings.n_trials) == 20


@pytest.mark.parametrize(("freq_hz", "sfreq"), [(50, 256), (60, 160), (60, 4096)])
def test_the_notch_is_scipys(freq_hz, sfreq):
    np.testing.assert_allclose(
        notch(freq_hz, sfreq)[0], np.hstack(iirnotch(freq_hz, freq_hz / 4, sfreq))
    )
