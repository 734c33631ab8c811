"""The running contrast over several runs: in a replay, in a sitting, and in a resumed one."""

import math
from dataclasses import replace

import pytest

import phasewell
from phasewell.dsp.chain import MapSettings
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.errors import UserError
from phasewell.jobs.live.contrast import past_of_file
from phasewell.jobs.replay import ReplayRequest, replay
from phasewell.recording.player import Player
from phasewell.stream import Event
from phasewell_drivers.synthetic.subject import CHANNELS
from tests.drivers.running import until
from tests.fronts import Listening
from tests.signals import in_memory, noise, write_edf
from tests.sittings import scheduled

RATE = 256
NAMES = CHANNELS[:6]
UNSEEN = {"headless": True, "speed": "max", "freqs": 2}
EVENTS = [Event(RATE * (2 + 3 * n), 2 * RATE, "ab"[n % 2]) for n in range(10)]
PROTOCOL = """
name = "hands"
[analysis]
classes = ["left", "right"]
[lists]
hands = [{ name = "left" }, { name = "right" }]
[trials.hand]
phases = [
    { name = "rest", duration = 1 },
    { name = "task", event = "{name}", duration = 2, main = true },
]
[[runs.main.blocks]]
trial = "hand"
list = "hands"
repeat = 2
[[sitting]]
runs = ["main", "main"]
"""


def run_file(folder, seed, names=NAMES):
    path = folder / f"run{seed}.edf"
    write_edf(path, noise(len(names), 34 * RATE, seed=seed), names=names, events=EVENTS)
    return path


def replayed(file, **settings):
    request = ReplayRequest.of(file=file, **{"contrast": "a,b", **UNSEEN, **settings})
    return replay(request, Listening()).fields()["contrast"]


def test_an_earlier_run_counts_just_as_if_it_had_been_played(tmp_path):
    first = run_file(tmp_path, 1)
    second = run_file(tmp_path, 2)
    forward = replayed(second, after=[first])
    backward = replayed(first, after=[second])
    assert (forward["n_trials"], forward["earlier_runs"]) == ([10, 10], ["run1.edf"])
    assert len(forward["pairs"]) == 10
    for one, other in zip(forward["pairs"], backward["pairs"], strict=True):
        assert one["channels"] == other["channels"]
        assert one["shares"] == pytest.approx(other["shares"])
        assert not one["passes"]


def test_one_channel_has_no_pair_to_test(tmp_path):
    contrast = replayed(run_file(tmp_path, 1), after=[run_file(tmp_path, 2)], channels=NAMES[0])
    assert (contrast["n_trials"], contrast["pairs"]) == ([10, 10], [])


def test_earlier_runs_that_cannot_be_counted_are_refused(tmp_path):
    file = run_file(tmp_path, 1)
    with pytest.raises(UserError, match="given twice"):
        replayed(file, after=[file])
    with pytest.raises(UserError, match=NAMES[-1]):
        replayed(file, after=[run_file(tmp_path, 2, NAMES[:-1])])
    with pytest.raises(UserError, match="cannot choose files"):
        replayed(file, after=[run_file(tmp_path, 4)], contrast="a@run1,a@run4")
    with pytest.raises(UserError, match="Name its classes"):
        replayed(file, after=[run_file(tmp_path, 3)], contrast=None)


def test_neither_a_move_nor_new_settings_lose_a_replays_trials_or_count_its_discards():
    discarded = replace(EVENTS[0], details=(("trial_status", "discarded"),))
    player = Player(in_memory(noise(6, 34 * RATE), names=NAMES, events=[discarded, *EVENTS[1:]]))
    past = past_of_file(player, (), NAMES)
    plan = Plan(maps=MapSettings(n_freqs=2), speed=math.inf, contrast=("a", "b"), past=past)
    session = Session(player, plan)
    session.clock.allow_until(RATE)
    session.start()
    session.steering.seek(30 * RATE)  # It goes on from within the fifth trial.
    assert session.wait(60)
    assert session.view.contrast.findings.n_trials == (4, 5)

    session.steering.set_maps(MapSettings(n_freqs=3))
    session._wiring.pipeline.mapper.finish()
    frame = session.view.contrast
    assert (frame.findings.n_trials, len(frame.freqs), frame.began_again) == ((4, 5), 3, False)
    session.close()


def test_a_sitting_carries_its_contrast_over_runs_and_over_being_resumed(tmp_path):
    protocol = tmp_path / "hands.toml"
    protocol.write_text(PROTOCOL)
    how = {"source": "synthetic", "subject": "01", **UNSEEN}
    whole = phasewell.run_protocol(protocol, out=tmp_path / "whole", **how)
    assert whole.contrast.n_trials == [4, 4]

    begun = phasewell.run_protocol(protocol, out=tmp_path / "parts", duration=17, **how)
    assert begun.contrast.n_trials == [2, 2]
    resumed = phasewell.run_protocol(protocol, out=tmp_path / "parts", resume=True, **how)
    assert resumed.contrast.n_trials == [4, 4]
    assert begun.recordings[0].name in resumed.contrast.earlier_runs


@pytest.mark.parametrize("is_recounted", [False, True], ids=["live", "after new settings"])
def test_the_operators_discard_takes_a_counted_trial_out(tmp_path, is_recounted):
    def n_counted():
        return sum(session.view.contrast.findings.n_trials)

    with scheduled(tmp_path, PROTOCOL, contrast=("left", "right")) as scheduler:
        session = scheduler.stage.session
        scheduler.begin()
        until(lambda: scheduler.over and n_counted() == 8)
        if is_recounted:
            until(lambda: all(recorder.wait(0) for recorder in session.recorders.all))
            session.steering.set_maps(MapSettings(n_freqs=3))
            until(lambda: len(session.view.contrast.counted_runs) == 2 and n_counted() == 8)
        scheduler.mark_trial("discarded")
        until(lambda: n_counted() == 7)
    first, second = session.recorders.headers
    assert sum(replayed(second, after=[first], contrast="left,right")["n_trials"]) == 7
