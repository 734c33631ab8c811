"""A trial that did not go as planned is discarded and repeated, and no cue flashes by."""

import signal
import sys
import time
from collections import deque
from itertools import groupby
from pathlib import Path
from random import Random

import numpy as np
import pytest

import phasewell
from phasewell import UserError
from phasewell.experiment.protocol.file import Choices, Protocol, find_protocol
from phasewell.experiment.protocol.timeline import Block, Cue, Screen, Trial
from phasewell.experiment.sitting.tolerance.repeats import Repeats
from phasewell.experiment.sitting.tolerance.watched import watched_cues
from phasewell.recording.bids.reading import run_settings
from tests.commands import finish, start
from tests.experiment.mishaps import Trouble, run, upset_every_sitting
from tests.sittings import events_of, written

EQUIPMENT = """\
name = "words"
equipment = { channels = ["Cz", "Pz"], sfreq = 128 }
lists.words = [{ name = "a" }, { name = "b" }, { name = "c" }]
runs.main.blocks = [{ trial = "word", list = "words" }]
"""
FIXATION = '{ name = "fixation", duration = 1, picture = "pictures/cross.svg" }'
WORD = '{ name = "word", duration = 0.5, text = "{name}", event = "{name}", main = true }'
REST = '{ name = "rest", duration = 1.5 }'
TONE = '{ name = "word", duration = 1, sound = "sounds/click.wav", event = "{name}", main = true }'


def protocol(*phases, timing=""):
    return f"{EQUIPMENT}trials.word.phases = [{', '.join(phases)}]\n[timing]\n{timing}\n"


WORDS = protocol(FIXATION, WORD, REST)
"""Its words are due at 1, 4 and 7 s."""


def order(events):
    """Return the trials' items in order, with a capital for each one that was discarded."""
    trials = events[events.phase.notna()].groupby("trial")[["item", "trial_status"]].first()
    return "".join(
        item.upper() if status == "discarded" else item for item, status in trials.values
    )


def reasons(events):
    return " ".join(events.discard_reason.dropna().unique())


def assert_nothing_flashed(events):
    for phase, least_s in [("fixation", 1), ("word", 0.5), ("rest", 1.5)]:
        assert events[events.phase == phase].duration.min() > least_s - 0.1


def test_within_the_tolerance_nothing_is_discarded_and_deadlines_stay_absolute(tmp_path):
    trouble = Trouble(window_stalls=[(0.9, 0.17)], frozen=[(3.5, 0.58)])
    scheduler, events, _ = run(tmp_path, WORDS, trouble)
    words = events[events.phase == "word"]
    assert order(events) == "abc"
    assert words.planned_onset.tolist() == pytest.approx([1, 4, 7], abs=1e-4)
    assert (words.onset - words.planned_onset).tolist() == pytest.approx([0.08, 0.08, 0], abs=0.02)
    assert "discard_reason" not in events
    assert not scheduler.spoiled


@pytest.mark.parametrize(
    ("trouble", "expected", "reason"),
    [
        (Trouble(frozen=[(4.2, 20)]), "aBbc", "word lasted 2"),
        (Trouble(frozen=[(3.3, 20)]), "aBbc", "fixation lasted 2"),
        (Trouble(frozen=[(3.9, 20)]), "aBbc", "fixation lasted 20.90 s in place of 1.00"),
        (Trouble(window_stalls=[(3.9, 0.52)]), "aBbc", "fixation lasted 1.4"),
        (Trouble(window_stalls=[(3.5, 10)]), "aBbc", "fixation lasted 10."),
        (Trouble(window_stalls=[(4.4, 0.3)]), "aBbc", "word lasted 0.[67]"),
        (Trouble(sleeps=[(4.2, 600)]), "aBbc", "slept"),
        (Trouble(frozen=[(1.2, 3), (7.8, 3)]), "AAabc", "word lasted"),
    ],
)
def test_a_trial_that_misses_the_tolerance_is_discarded_and_repeated(
    tmp_path, trouble, expected, reason
):
    scheduler, events, _ = run(tmp_path, WORDS, trouble)
    assert order(events) == expected
    assert events.discard_reason.dropna().str.contains(reason).any()
    assert_nothing_flashed(events)
    assert scheduler.good_trials == {"a": 1, "b": 1, "c": 1}
    assert all(spoiled.repeated for spoiled in scheduler.spoiled)
    assert (events.trial_type == "BAD_discarded").sum() == len(expected) - 3
    good = events[events.trial_status == "unmarked"]
    assert (good.onset - good.planned_onset).abs().max() <= 0.1


@pytest.mark.parametrize(
    "trouble",
    [
        Trouble(frozen=[(2, 20)]),
        Trouble(frozen=[(2.9, 20)]),  # The next fixation has been handed over.
        Trouble(window_stalls=[(2, 5)]),
        Trouble(window_stalls=[(2.9, 0.5)]),
        Trouble(sleeps=[(2, 600)]),
        Trouble(frozen=[(-1, 20)]),
        Trouble(frozen=[(4.1, 0.15)]),  # The word stays as it should.
    ],
)
def test_a_stall_that_upsets_no_stimulus_spoils_nothing_and_shortens_nothing(tmp_path, trouble):
    _, events, _ = run(tmp_path, WORDS, trouble)
    assert order(events) == "abc"
    assert_nothing_flashed(events)


def test_a_stall_in_an_opening_rest_spoils_nothing_unless_the_word_comes_late(tmp_path):
    _, events, _ = run(tmp_path, protocol(REST, WORD, REST), Trouble(frozen=[(0.5, 9)]))
    assert order(events) == "abc"
    (tmp_path / "late").mkdir()
    trouble = Trouble(window_stalls=[(1.4, 0.52)])
    _, events, _ = run(tmp_path / "late", protocol(REST, WORD, REST), trouble)
    assert order(events) == "Aabc"
    assert "word came 0.4" in reasons(events)


@pytest.mark.parametrize(
    ("trouble", "source"),
    [
        (Trouble(frozen=[(4.2, 5)]), "synthetic"),
        (Trouble(window_stalls=[(4.45, 0.5)]), "synthetic"),
        (Trouble(), "synthetic:gap=8.9+0.05"),
        (Trouble(), "synthetic:drop=8.7+0.6"),  # It is noticed only after the trial's end.
    ],
)
def test_the_last_trial_of_a_run_is_repeated_too(tmp_path, trouble, source):
    _, events, _ = run(tmp_path, protocol(FIXATION, WORD), trouble, source)
    assert order(events) == "abCc"


def test_a_brief_cue_must_stay_for_half_its_time(tmp_path):
    text = protocol(FIXATION, WORD.replace("0.5", "0.1"), REST)
    _, events, _ = run(tmp_path, text, Trouble(window_stalls=[(0.9, 0.17)]))
    assert order(events) == "Aabc"
    assert "word lasted 0.0" in reasons(events)


def test_a_protocol_can_set_its_own_tolerance(tmp_path):
    text = protocol(FIXATION, WORD, REST, timing="tolerance = 0.5\nleast_share = 0")
    _, events, _ = run(tmp_path, text, Trouble(window_stalls=[(3.9, 0.52)]))
    assert order(events) == "abc"
    with pytest.raises(UserError, match=r"line 7.*tolerance"):
        Protocol(written(tmp_path, protocol(WORD, timing="tolerance = 0")), Choices(1))


@pytest.mark.parametrize(
    ("trouble", "expected", "reason"),
    [
        (Trouble(dropouts=[(2.5, 0.02)]), "aBbc", "ran dry"),
        (Trouble(dropouts=[(5.95, 0.02)]), "abCc", "ran dry"),
        (Trouble(dropouts=[(0.2, 0.02)]), "Aabc", "ran dry"),
    ],
)
def test_a_dropout_spoils_the_trial_whose_sound_it_struck(tmp_path, trouble, expected, reason):
    phases = [TONE, '{ name = "rest", duration = 1.5 }']
    _, events, _ = run(tmp_path, protocol(*phases), trouble)
    assert order(events) == expected
    assert reason in reasons(events)


def test_a_dropout_in_a_silent_rest_spoils_nothing(tmp_path):
    _, events, _ = run(tmp_path, protocol(TONE, REST), Trouble(dropouts=[(1.5, 0.2)]))
    assert order(events) == "abc"


def test_a_sound_that_never_came_spoils_its_trial(tmp_path):
    text = protocol(FIXATION, TONE, REST, timing="repeats = 0")
    scheduler, events, _ = run(tmp_path, text, Trouble(speaker_dies_at_s=6))
    assert order(events) == "abC"
    assert "not played on time" in reasons(events)
    assert not scheduler.spoiled[0].repeated


def test_the_sounds_that_were_missed_do_not_come_all_at_once(tmp_path):
    ticks = 'marks = [{ sound = "sounds/click.wav", every = 0.5 }], main = true'
    text = protocol(f'{{ name = "word", duration = 2, {ticks} }}')
    _, events, computer = run(tmp_path, text, Trouble(frozen=[(0.1, 5)]))
    assert order(events) == "Aabc"
    assert np.diff(computer.heard_s).min() > 0.49


@pytest.mark.parametrize(
    ("stall", "pressed_s", "expected", "response_times"),
    [
        ((1.7, 0.3), 1.75, "Aabc", []),
        ((2.0, 0.6), 2.1, "Aabc", []),  # It is taken only after the window for it.
        ((1.7, 0.3), 1.4, "abc", [0.4]),
        ((1.7, 0.3), 2.15, "abc", [1.15]),
    ],
)
def test_a_key_press_that_waited_for_the_window_spoils_its_trial(
    tmp_path, stall, pressed_s, expected, response_times
):
    word = WORD.replace(" }", ', keys = ["space"], response_window = [0.1, 1.2] }')
    trouble = Trouble(window_stalls=[stall], presses_s=[pressed_s])
    _, events, _ = run(tmp_path, protocol(FIXATION, word, REST), trouble)
    assert order(events) == expected
    good = events[events.trial_status == "unmarked"].reindex(columns=["response_time"]).dropna()
    assert good.response_time.tolist() == pytest.approx(response_times, abs=0.025)


def test_a_letter_is_flashed_again_whole_and_no_flash_is_hurried(tmp_path):
    text = (
        'equipment = { channels = ["Cz"], sfreq = 128 }\n'
        'speller = { rows = ["ab", "cd"], sequences = 2 }\n'
        'trials.letter.phases = [{ name = "letter", duration = 1, speller = "show", main = true },'
        ' { name = "flashes", speller = "flash" }]\n'
        'runs.main.blocks = [{ trial = "letter", letters = "bad" }]\n'
    )
    _, events, computer = run(tmp_path, text, Trouble(window_stalls=[(4.6, 2)]))
    assert order(events) == "bAad"
    assert set(events[events.phase == "flashes"].groupby("trial").size()) == {8}
    assert np.diff([shown_s for shown_s, _ in computer.seen]).min() > 0.1


def test_on_a_computer_that_always_fails_the_repeats_end_and_that_is_said(tmp_path, caplog):
    text = protocol(WORD, REST)
    scheduler, events, _ = run(tmp_path, text, Trouble(every_screen_late_s=0.3))
    assert order(events) == "AAABBBC"
    assert [spoiled.repeated for spoiled in scheduler.spoiled] == [1, 1, 0, 1, 1, 0, 0]
    assert "Trial 3 was discarded. The phase word came 0.30 s late. It has failed" in caplog.text
    assert "this run has had too many repeats" in caplog.text


def test_with_no_screen_or_speaker_only_a_long_standstill_counts(tmp_path):
    trouble = Trouble(frozen=[(1.1, 1.5), (4.1, 20)])
    _, events, _ = run(tmp_path, WORDS, trouble, has_devices=False)
    assert order(events) == "aBbc"


def quickly(folder, text, source, **settings):
    return phasewell.run_protocol(
        written(folder, text),
        source=source,
        out=folder / "study",
        subject="01",
        **{"speed": "max", "headless": True, "band": (10, 20), "freqs": 2, "seed": 1, **settings},
    )


@pytest.mark.parametrize(
    ("fault", "timing", "expected"),
    [
        ("gap=7.7+0.01", "", "aBbc"),
        ("gap=7.7+0.1", "lost_eeg = 0.15", "abc"),
        ("gap=6.6+0.8", "", "abc"),  # It ends just before the word.
        ("gap=8.1+2", "", "abc"),
        ("unplug=7.7+1", "", "aBbc"),
    ],
)
def test_only_a_gap_in_the_main_phase_spoils_a_trial(tmp_path, fault, timing, expected):
    result = quickly(tmp_path, protocol(FIXATION, WORD, REST, timing=timing), f"synthetic:{fault}")
    assert order(events_of(result.recordings[0])) == expected
    assert result.good_trials == {"a": 1, "b": 1, "c": 1}


def test_a_gap_at_the_very_end_is_repeated_at_full_speed_too(tmp_path):
    result = quickly(tmp_path, protocol(FIXATION, WORD), "synthetic:gap=7.9+0.05")
    assert order(events_of(result.recordings[0])) == "abCc"


def test_a_gap_in_the_stretch_that_an_answer_labels_spoils_the_trial(tmp_path):
    text = protocol(REST, WORD, '{ name = "ask", question = "mind" }', REST) + (
        '[questions.mind]\ntext = "?"\nepoch = { phase = "word", start = -1, end = 0 }\n'
        'answers = [{ key = 1, labels = "focused" }]\n'
    )
    result = quickly(tmp_path, text, "synthetic:gap=4.2+0.1")
    assert order(events_of(result.recordings[0])) == "Aabc"


def test_a_sitting_that_ends_during_a_freeze_still_discards_its_trial(tmp_path, monkeypatch):
    upset_every_sitting(monkeypatch, Trouble(frozen=[(4.2, 20)]))
    result = quickly(tmp_path, WORDS, "synthetic", duration=15)
    assert order(events_of(result.recordings[0])) == "aB"
    assert [trial.repeated for trial in result.spoiled_trials] == [False]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGSTOP")
def test_a_real_process_that_is_frozen_shows_no_word_briefly(screen, tmp_path):
    """Load may spoil further trials, so only what holds in any case is asserted."""
    text = protocol(WORD.replace("0.5", "1.5"), timing="tolerance = 1")
    command = ["run", written(tmp_path, text), "--source", "synthetic", "--out", tmp_path]
    process = start(*command, "--windowed", "--json", "--freqs", 2, screen=screen)

    def has_begun():
        return any(path.stat().st_size for path in tmp_path.rglob("*.eeg"))

    while process.poll() is None and not has_begun():
        time.sleep(0.02)
    process.send_signal(signal.SIGSTOP)
    time.sleep(4)
    process.send_signal(signal.SIGCONT)
    outcome = finish(process)

    result = outcome.json
    words = events_of(result["recordings"][0]).query("phase == 'word'")
    assert words.duration.min() > 0.45
    assert words[words.trial_status == "unmarked"].duration.max() < 2.51
    assert len(result["spoiled_trials"]) == (words.trial_status == "discarded").sum()
    assert "not locked to its monitor's refresh" in outcome.err
    assert run_settings(Path(result["recordings"][0]))["display"]["flips"]["locked"] is False


def test_the_result_gives_each_reason_also_after_a_resume(tmp_path):
    text = WORDS + '[[sitting]]\nruns = ["main", "main"]\n'
    first = quickly(tmp_path, text, "synthetic:gap=7.7+0.1", duration=20)
    resumed = quickly(tmp_path, text, "synthetic", resume=True)
    assert not first.complete
    for result in (first, resumed):
        assert result.fields()["spoiled_trials"] == [
            {
                "recording": first.recordings[0],
                "trial": 2,
                "condition": "b",
                "reason": "The EEG has a gap in the phase word.",
                "repeated": True,
            }
        ]
        assert "Run 1, trial 2: The EEG has a gap" in str(result)
        assert "1 trial did not go as planned" in result.remarks[0]


def test_a_repeat_changes_no_other_trials_order_and_is_the_same_for_a_seed(tmp_path):
    text = WORDS.replace('list = "words"', 'list = "words", repeat = 4, order = "shuffled"')
    sources = ["synthetic", "synthetic:gap=7.7+0.1", "synthetic:gap=7.7+0.1"]
    whole, once, again = (
        order(events_of(quickly(tmp_path, text, source).recordings[0])) for source in sources
    )
    assert once == again
    assert once[:3] == whole[0] + whole[1].upper() + whole[2]
    assert whole in [once.lower()[:place] + once.lower()[place + 1 :] for place in range(3, 13)]


def tones(items, block):
    return [Trial((Cue("tone", 1),), item, counted=True, block=block) for item in items]


@pytest.mark.parametrize("seed", range(20))
def test_a_repeat_keeps_to_most_in_a_row_and_to_its_block(seed):
    block = Block(0, is_shuffled=True, most_in_a_row=(("d", 1), ("s", 3)))
    pause = Trial((Cue("break", 1),), block=block)
    later = tones("xx", Block(1))
    queue = deque([*tones("dsdss", block), pause, *tones("dsssdsd", block), *later])
    repeats = Repeats(queue, 2, Random(seed))
    presented = [repeats.take_next(), repeats.take_next()]
    for trial in presented:
        repeats.add(trial)
    items = "".join(trial.item for trial in [*presented, *queue])
    longest = {
        item: max(len(list(run)) for key, run in groupby(items) if key == item) for item in "ds"
    }
    assert (len(items), longest["d"], items[-2:]) == (16, 1, "xx")
    assert longest["s"] <= 3


def test_a_trial_is_not_repeated_under_the_next_blocks_instructions():
    (trial,) = tones("a", Block(0))
    instructions = Trial((Cue("instructions", 5, Screen("Now imagine it")),), block=Block(1))
    repeats = Repeats(deque([trial, instructions]), 2, Random(0))
    repeats.take_next()
    assert repeats.refusal(trial) is None
    repeats.take_next()
    assert "is over" in repeats.refusal(trial)


@pytest.mark.parametrize(
    ("name", "phases"),
    [
        ("imagined-speech", ["ready", "word", "task"]),
        ("music-imagery", ["listen-cue", "listen", "imagine-cue", "imagine"]),
        ("mind-wandering", ["breath", "bell"]),
        ("p300-speller", ["letter", "flashes"]),
        ("oddball", ["tone"]),
        ("switch-calibration", ["task", "stop"]),
    ],
)
def test_the_bundled_protocols_are_watched_but_for_their_rests(name, phases):
    trials = Protocol(find_protocol(name), Choices(1)).plans[-1].trials
    trial = next(trial for trial in trials if trial.is_analysed and trial.item != "blank")
    assert list(dict.fromkeys(trial.cues[place].phase for place in watched_cues(trial))) == phases
