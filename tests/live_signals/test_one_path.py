"""Real sittings, with the troubles of real sources, against their own replays."""

import logging
import time

import numpy as np
import pandas as pd
import pytest

import phasewell
from phasewell.engine.session.live_signals import LiveSignals
from phasewell.engine.session.session import Session
from phasewell.experiment.protocol.file import find_protocol
from phasewell.recording.bids.layout import derived_beside
from phasewell.signals import setup
from phasewell.signals.stage import Reading
from phasewell.signals.stored import PREDICTIONS, SIGNALS, stored_signals
from phasewell_drivers.synthetic.amplifier import SimulatedAmplifier
from tests.live_signals.estimators import MOOD
from tests.live_signals.loops import HANDS, feedback_of, run, signals_of
from tests.live_signals.replays import replayed
from tests.models import FIXTURE
from tests.sittings import events_of

VERDICTS = (
    HANDS
    + """
[timing]
lost_eeg = 60  # A trial with a gap is kept, for its verdict to be compared.

[options]
rest_s = 4
repeat = 4

[trials.judged]
phases = [
  { name = "imagine", duration = 1.5, event = "{name}", main = true, simulate = "movement/{name}" },
  { name = "verdict", duration = 0.25, feedback = "mark" },
]

[runs.main]
blocks = [
  { phases = [{ name = "rest", duration = "{rest_s}" }] },
  { trial = "judged", list = "hands", repeat = "{repeat}" },
]
"""
)
SIDE = """
[signals.side]
kind = "decoder"
"""
OTHER_SIGNALS = """
[signals.alpha]
kind = "power"
channels = ["O1", "O2"]
band = [8, 12]
window = 0.5
smoothing = 0.25
reference = "average"
baseline = "rest"

[signals.joined]
kind = "together"
channels = ["C3", "Cz", "C4"]
band = [10, 20]

[signals.locked]
kind = "plv"
channels = ["O1", "O2"]
band = [10, 20]
"""


def predictions_of(header):
    path = derived_beside(header, PREDICTIONS)
    return pd.read_csv(path, sep="\t", index_col="sample")


def verdicts_of(header):
    labels = events_of(header).trial_type
    return labels[labels.str.startswith("feedback/")].str.removeprefix("feedback/").tolist()


def replay_that_agrees(header, model):
    """Replay a run, and check its signals and its predictions against the stored ones."""
    stored_table = derived_beside(header, SIGNALS)
    saved = header.parents[3] / "replayed.tsv" if stored_table else None
    result = replayed(header, model=model, save_signals=saved)
    if stored_table:
        assert saved.read_bytes() == stored_table.read_bytes()
        assert result.signals_repeated
    live = predictions_of(header).drop(columns="onset")
    again = {round(row["onset_s"] * 256): row["probabilities"] for row in result.predictions}
    assert list(again) == live.index.tolist()
    rows = [probabilities or [np.nan, np.nan] for probabilities in again.values()]
    np.testing.assert_array_equal(rows, live.to_numpy())
    return result


def verdicts_that_a_replay_repeats(header, model):
    result = replay_that_agrees(header, model)
    assert verdicts_of(header) == [row["predicted"] or "none" for row in result.predictions]
    return verdicts_of(header)


def alarms_in(caplog):
    return [text for text in caplog.messages if text.startswith("Alarm: ")]


@pytest.mark.parametrize(
    ("faults", "speed", "is_spoilt"),
    [
        ("burst=0.5", "max", False),
        ("burst=0.3,drift=200,early=1", 20, None),
        ("gap=8.3+0.4,nan=C3@11+0.1,flat=O1@12+1,clip=C4@14+1", "max", True),
        ("burst=0.1,drop=8.3+0.7,stall=12+2,unplug=18+1", "max", True),
    ],
)
def test_a_sitting_equals_its_replay(tmp_path, hands_model, faults, speed, is_spoilt):
    text = VERDICTS + SIDE + OTHER_SIGNALS
    result = run(tmp_path, text, source=f"synthetic:{faults}", speed=speed, model=hands_model)
    (header,) = result.recordings
    verdicts = verdicts_that_a_replay_repeats(header, hands_model)
    assert len(verdicts) == 8
    if is_spoilt is not None:  # On a busy computer, a paced device may really lose samples.
        assert ("none" in verdicts) == is_spoilt
        assert set(verdicts) >= {"left", "right"}
        assert signals_of(header).notna().any().all()


def test_marked_channels_and_a_baseline_carry_into_the_next_run_and_its_replay(
    tmp_path, hands_model, monkeypatch
):
    start = Session.start

    def start_with_an_operator(session):
        marks = {8: ("Fz", True), 10: ("O1", True), 11: ("O1", False)}

        def mark_when_due(news):
            if isinstance(news, Reading) and news.sample // 256 in marks:
                session.steering.mark(*marks.pop(news.sample // 256))

        session.signals.listen(mark_when_due)
        start(session)

    second_run = """
[runs.more]
blocks = [{ trial = "judged", list = "hands" }]
[[sitting]]
runs = ["main", "more"]
"""
    with monkeypatch.context() as patch:
        patch.setattr(Session, "start", start_with_an_operator)
        result = run(tmp_path, VERDICTS + OTHER_SIGNALS + second_run, model=hands_model, speed=20)
    first, second = result.recordings
    marked = [conditions.marked for conditions in stored_signals(first).script.values()]
    assert marked[-1] == {"Fz"}
    assert signals_of(second).alpha.notna().any()
    for header in result.recordings:
        verdicts_that_a_replay_repeats(header, hands_model)


def test_in_real_time_bursts_and_late_samples_put_a_verdict_off_and_never_lose_it(
    tmp_path, hands_model, monkeypatch, caplog
):
    read = SimulatedAmplifier.read
    predict = LiveSignals.predict
    asked = []

    def note_and_predict(signals, onset):
        asked.append(onset)
        return predict(signals, onset)

    def read_late_once(amplifier, max_samples):
        """Hold back the samples of the second epoch, until the operator has been told."""
        packet = read(amplifier, max_samples)
        deadline_s = time.monotonic() + 30
        while len(asked) == 2 and time.monotonic() < deadline_s:
            if any("feedback is waiting" in alarm for alarm in alarms_in(caplog)):
                break
            time.sleep(0.01)
        return packet

    monkeypatch.setattr(SimulatedAmplifier, "read", read_late_once)
    monkeypatch.setattr(LiveSignals, "predict", note_and_predict)
    result = run(
        tmp_path,
        VERDICTS + SIDE,
        source="synthetic:burst=0.5",
        speed=1,
        model=hands_model,
        set={"rest_s": 0.1, "repeat": 2},
    )
    assert any("feedback is waiting" in alarm for alarm in alarms_in(caplog))
    verdicts = verdicts_that_a_replay_repeats(result.recordings[0], hands_model)
    assert len(verdicts) == 4
    assert result.lost_samples or "none" not in verdicts  # A busy computer may cause a real gap.


def test_an_epoch_longer_than_the_ring_is_decided(tmp_path, hands_run):
    model = tmp_path / "long.model"
    phasewell.train_decoder(hands_run, decoder="riemann", epoch=(0, 32), output=model)
    text = VERDICTS.replace("duration = 1.5, event", "duration = 32, event")
    text = text.replace('list = "hands", repeat = "{repeat}"', 'list = "hands"')
    (header,) = run(tmp_path, text, speed=40, model=model).recordings
    verdicts = verdicts_that_a_replay_repeats(header, model)
    assert len(verdicts) == 2
    assert "none" not in verdicts


def test_unusable_flashes_count_against_no_letter_live_or_in_the_replay(tmp_path):
    text = find_protocol("p300-speller").read_text("utf-8")
    briefly = {"word1": "BRAIN", "sequences": 6}
    copying = text.replace('["word1", "word2", "word3"]', '["word1"]')
    model = tmp_path / "erp.model"
    phasewell.train_decoder(
        run(tmp_path, copying, set=briefly).recordings, output=model, decoder="erp"
    )
    faults = ",".join(f"nan=Cz@{start}+0.01" for start in np.arange(5, 120, 3.1).round(1))
    result = run(
        tmp_path,
        text,
        source=f"synthetic:burst=0.25,{faults}",
        subject="02",
        model=model,
        set={"free_text": "YES", "sequences": 10},
    )
    (header,) = result.recordings
    assert 0.15 < predictions_of(header).target.isna().mean() < 0.6
    assert result.spelled == replay_that_agrees(header, model).text == "YES"


@pytest.mark.parametrize("guard", [False, True])
def test_a_bar_on_the_switchs_score_is_repeated_with_the_runs_own_switch(tmp_path, guard):
    text = """
        [signals.score]
        kind = "switch"
        [[runs.main.blocks]]
        phases = [
          { name = "watch", duration = 8, feedback = "bar", simulate = "attempt" },
          { name = "work", duration = 8, feedback = "switch", simulate = "attempt" },
        ]
    """
    source = "synthetic:gap=7+0.3,flat=C3@12+4"
    (header,) = run(tmp_path, text, source=source, model=FIXTURE, guard=guard).recordings
    assert feedback_of(header).level.nunique() > 16
    assert replayed(header).signals_repeated


def test_the_three_bars_are_stored_signals_that_a_replay_repeats(tmp_path):
    text = """
        [equipment]
        channels = ["C3", "FCz", "C4"]
        [[runs.main.blocks]]
        phases = [{ name = "a", duration = 8, feedback = "bars" }]
    """
    (header,) = run(tmp_path, text, source="synthetic:burst=0.5,gap=7+0.5").recordings
    result = replayed(header)
    assert (len(result.signals), result.signals_repeated) == (3, True)
    values = signals_of(header).drop(columns="sample")
    assert values.isna().any().all()
    assert values.notna().any().all()


BAR = (
    VERDICTS.replace(
        '"movement/{name}" },\n  { name = "verdict", duration = 0.25, feedback = "mark" },',
        '"movement/{name}", feedback = "bar" },',
    )
    + SIDE
)


@pytest.mark.parametrize("fault", ["raise", "exit", "hang", "nonsense"])
@pytest.mark.parametrize("half_way", [False, True], ids=["from the start", "half-way"])
@pytest.mark.parametrize("use", ["verdict", "signal"])
def test_a_labs_estimator_that_fails_is_an_alarm_and_the_recording_is_whole(
    tmp_path, moody, monkeypatch, caplog, fault, half_way, use
):
    monkeypatch.setattr(setup, "_FIRST_PATIENCE_S", 0.3 if fault == "hang" and not half_way else 10)
    monkeypatch.setattr(setup, "_MOST_TRIALS", 3)
    # It is tried three times for each use, and a signal is made for 3.5 s before the run.
    n_good_calls = {"verdict": 3 + 2, "signal": 6 + 6 * 16}[use]
    MOOD.turn(fault, after=n_good_calls if half_way else 0)
    text = VERDICTS if use == "verdict" else BAR
    result = run(tmp_path, text, model=moody, set={"rest_s": 1, "repeat": 2})
    (header,) = result.recordings

    cause = {
        "raise": "a bad day",
        "exit": "SystemExit",
        "hang": "not answered",
        "nonsense": "add up",
    }
    assert any(cause[fault] in alarm for alarm in alarms_in(caplog)), caplog.text
    assert result.complete
    recording = phasewell.open_recording(header)
    assert (recording.gaps, recording.duration_s >= 7) == ((), True)
    if use == "verdict":
        is_given = [verdict != "none" for verdict in verdicts_of(header)]
        assert is_given == [half_way, half_way, False, False]
    else:
        levels = feedback_of(header).level
        assert (levels.notna().any(), levels[-16:].isna().all()) == (half_way, True)


def test_a_slow_decoder_says_so_before_the_first_cue_and_runs_at_its_own_rate(
    tmp_path, moody, caplog
):
    caplog.set_level(logging.INFO, "phasewell")
    MOOD.turn("slow")
    (header,) = run(tmp_path, BAR, model=moody, set={"rest_s": 1, "repeat": 1}).recordings
    (warned_at,) = (number for number, text in enumerate(caplog.messages) if "too slow" in text)
    (begun_at,) = (number for number, text in enumerate(caplog.messages) if ", seed 1." in text)
    assert warned_at < begun_at
    every = stored_signals(header).every["side"]
    assert every >= 4  # It takes 0.1 s, and may have half of each sixteenth of a second.
    values = signals_of(header).side.dropna()
    renewed = values.index[values.diff() != 0]
    assert set(np.diff(renewed)) == {every}
    assert alarms_in(caplog) == []
