"""Feedback, the switch and the speller, on a computer that stands still in the middle of them."""

import pytest

import phasewell
from phasewell.experiment.protocol.file import find_protocol
from tests.experiment.mishaps import Trouble, upset_every_sitting
from tests.experiment.test_tolerance import order, reasons
from tests.live_signals.loops import run
from tests.live_signals.replays import replayed
from tests.models import FIXTURE
from tests.sittings import events_of

ALPHA = 'signals.alpha = { kind = "power", channels = ["O1"], band = [8, 12], window = 0.5 }\n'


def protocol(keys):
    return (
        'lists.sides = [{ name = "a" }, { name = "b" }]\n'
        f'trials.work.phases = [{{ name = "work", duration = 3, main = true, {keys} }},'
        ' { name = "rest", duration = 1 }]\n'
        'runs.main.blocks = [{ trial = "work", list = "sides" }]\n'
    )


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (ALPHA + protocol('feedback = "bar", range = [0, 100]'), {}),
        (ALPHA + protocol('feedback = "cursor", range = [0, 100], target = "up", reach = 99'), {}),
        (protocol('feedback = "switch"'), {"model": FIXTURE}),
        (protocol('until = "fired"'), {"model": FIXTURE}),
    ],
    ids=["bar", "cursor", "switch", "until"],
)
@pytest.mark.parametrize(
    ("trouble", "expected"),
    [
        (Trouble(window_stalls=[(1, 0.3)]), "ab"),
        (Trouble(window_stalls=[(1, 0.8)]), "Aab"),
        (Trouble(frozen=[(1, 6)]), "Aab"),
    ],
    ids=["a hiccup", "a stall", "a freeze"],
)
def test_feedback_that_stood_still_spoils_its_trial(
    tmp_path, monkeypatch, text, settings, trouble, expected
):
    upset_every_sitting(monkeypatch, trouble)
    events = events_of(run(tmp_path, text, **settings).recordings[0])
    assert order(events) == expected
    assert expected == "ab" or "stood still" in reasons(events)
    assert events[events.phase == "rest"].duration.min() > 0.95


def test_a_spoiled_letter_is_spelled_once_live_and_in_the_replay(tmp_path, monkeypatch):
    text = find_protocol("p300-speller").read_text("utf-8")
    model = tmp_path / "erp.model"
    copied = run(tmp_path, text, set={"word1": "BRAIN", "sequences": 6, "runs": 1})
    phasewell.train_decoder(copied.recordings, output=model, decoder="erp")

    # The intro and the choosing take about 11 s, and the first letter at least 6 s more.
    upset_every_sitting(monkeypatch, Trouble(frozen=[(15, 5)]))
    result = run(tmp_path, text, subject="02", model=model, set={"free_text": "OK"})
    events = events_of(result.recordings[0])
    assert order(events.assign(item=events.item.str.lower())) == "Ook"
    shown = events[events.trial_type.str.startswith("feedback/")].trial_type
    assert shown.str.removeprefix("feedback/").tolist() == ["none", *result.spelled]
    assert len(result.spelled) == 2
    assert replayed(result.recordings[0], model=model).text == result.spelled
