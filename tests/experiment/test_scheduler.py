import math
from pathlib import Path

import numpy as np
import pytest
import soundfile

from phasewell import UserError, open_recording
from phasewell.analysis.timing import against_channel
from phasewell.dsp.quality.blinks import has_blink
from phasewell.dsp.quality.electrodes import assess
from phasewell.engine.devices.sources import open_source
from phasewell.engine.session.microphone import Listener
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.experiment.sitting.provenance import ShownCues
from phasewell.experiment.sitting.records import records_of
from phasewell.recording.bids.layout import Destination
from phasewell.recording.player import Player
from phasewell.stream import Block, Channel, Event, Gap, Output, StreamInfo
from phasewell.stream.channels.montage import head_positions
from tests.engine.test_recorder import until
from tests.signals import in_memory, noise, simulated
from tests.sittings import SMALL, audio_frames, events_of, scheduled


class Operator:
    """A display that acts whenever a word goes up, on the scheduler's own time."""

    def __init__(self, **actions):
        self.actions, self.count, self.scheduler = actions, 0, None

    def show(self, screen, at_s, shown, motion):
        if screen.picture:
            self.count += 1
            self.actions.get(f"before_{self.count}", lambda scheduler: None)(self.scheduler)
        elif screen.text == "Pause":
            self.scheduler.set_paused(False)


def operated(folder, text=SMALL, **actions):
    operator = Operator(**actions)
    with scheduled(folder, text, display=operator) as scheduler:
        operator.scheduler = scheduler
        scheduler.begin()
        until(lambda: scheduler.over)
    return scheduler, [events_of(header) for header in scheduler.stage.session.recorders.headers]


def words(events):
    return events[events.phase == "word"]


def test_the_operator_repeats_marks_notes_and_adds_a_run(tmp_path):
    def after_the_first(scheduler):
        scheduler.mark_trial("discarded")
        scheduler.repeat_trial()
        scheduler.note('a\tnote, "quoted"')
        with pytest.raises(UserError, match="no item 'maybe'"):
            scheduler.add_run("main", ("maybe",))
        scheduler.add_run("main", ("no", "no"))

    scheduler, (first, added) = operated(tmp_path, before_2=after_the_first)
    assert words(first).item.tolist() == ["sí", "no", "sí", "sí", "no"]
    assert words(first).trial_status.tolist() == ["discarded"] + ["unmarked"] * 4
    assert first[first.trial_type == "BAD_discarded"][["onset", "duration"]].values.tolist() == [
        [0, 3]
    ]
    assert first.note.dropna().tolist() == ['a note, "quoted"']
    assert words(added).item.tolist() == ["no", "no"]
    assert scheduler.good_trials == {"w/no": 4, "w/sí": 2}
    scheduler.mark_trial("eyes")  # Even when its run is closed.
    assert events_of(scheduler.stage.session.recorders.headers[1]).trial_status.iloc[-1] == "eyes"
    assert scheduler.good_trials["w/no"] == 3


def test_a_skipped_run_ends_at_once_with_its_trial_discarded_and_is_not_resumed(tmp_path):
    def in_the_third(scheduler):
        with pytest.raises(UserError, match="Run 2 is not under way"):
            scheduler.skip_run(2)
        scheduler.skip_run(1)

    twice = SMALL + '[[sitting]]\nruns = ["main", "main"]\n'
    scheduler, (first, second) = operated(tmp_path, twice, before_3=in_the_third)
    assert first.groupby("trial").trial_status.first().tolist() == ["unmarked"] * 2 + ["discarded"]
    assert (len(words(first)), len(words(second))) == (2, 4)
    assert (scheduler.progress.state, scheduler.good_trials) == ("finished", {"w/no": 3, "w/sí": 3})
    stored = records_of(scheduler.sitting.destination).latest.state
    assert [run.complete for run in stored.runs] == [False, True]
    del stored.runs[1]
    assert stored.next_position == 1


def test_a_mark_counts_although_runs_with_no_trials_came_after_its_own(tmp_path):
    rest = '[[runs.rest.blocks]]\nphases = [{ name = "rest", duration = 1 }]\n'
    scheduler, _ = operated(tmp_path, f'{SMALL}{rest}[[sitting]]\nruns = ["main", "rest", "rest"]')
    scheduler.mark_trial("discarded")
    assert scheduler.good_trials == {"w/no": 1, "w/sí": 2}


def test_a_pause_waits_for_the_trials_end_is_recorded_and_later_deadlines_start_afresh(tmp_path):
    _, (events,) = operated(tmp_path, before_2=lambda scheduler: scheduler.set_paused(True))
    assert events.trial_type.tolist()[3:6] == ["w/no", "pause", "fixation"]
    assert words(events).onset.tolist() == pytest.approx([1, 4, 8, 11], abs=0.002)
    assert events.onset.tolist() == pytest.approx(events.planned_onset.tolist(), abs=1e-5)


def test_events_hold_when_a_screen_really_came_and_a_late_one_delays_no_other(tmp_path):
    class LateOnce:
        def show(self, screen, at_s, shown, motion):
            shown(at_s + 0.05 * (screen.text == "no"))

    text = SMALL.replace("duration = 1,", "duration = 0.1,").replace(
        "duration = 2,", "duration = 0.3,"
    )
    with scheduled(tmp_path, text, speed=1, display=LateOnce()) as scheduler:
        scheduler.begin()
        until(lambda: scheduler.over)
    events = words(events_of(scheduler.stage.session.recorders.headers[0]))
    assert (events.onset - events.planned_onset).tolist() == pytest.approx([0, 0.05] * 2, abs=1e-4)
    assert np.diff(events.planned_onset) == pytest.approx([0.4] * 3, abs=1e-4)
    assert events.duration.tolist() == pytest.approx([0.3, 0.25] * 2, abs=0.01)
    assert set(events.timed_by) == {"screen"}


def test_each_cues_code_reaches_an_output_in_order(tmp_path):
    class Codes(Output):
        def cue(self, label, code, time_s):
            codes.append(code)

    codes = []
    with scheduled(tmp_path, outputs=(Codes(),)) as scheduler:
        scheduler.begin()
        until(lambda: scheduler.over)
    assert codes == [None, 1, None, 2] * 2


def test_a_sitting_goes_on_through_a_stall_and_its_cues_can_be_shown_again(tmp_path):
    unrepeated = SMALL + "[timing]\nrepeats = 0\n"
    with scheduled(tmp_path, unrepeated, source="synthetic:stall=6+3") as scheduler:
        scheduler.begin()
        until(lambda: scheduler.over)
    (header,) = scheduler.stage.session.recorders.headers
    recording, cues = open_recording(header), ShownCues.of(header)
    assert (recording.n_samples, len(recording.gaps)) == (12 * 256, 1)
    assert [cues.screen_at(s * 256).text for s in (0, 1, 4, 7)] == ["", "sí", "no", "sí"]
    assert (
        cues.screen_at(255).picture.read_bytes()
        == next(iter(scheduler.protocol.plans[0].pictures)).read_bytes()
    )


def test_audio_stays_aligned_with_the_eeg_although_the_cards_clock_is_off(tmp_path):
    class FastCard:
        """Runs 5000 ppm fast, and its samples tell the true time. It cannot be late."""

        live, rate, count = True, 8000 * 1.005, 0
        info = StreamInfo("card", 8000, (Channel("Audio", "aux"),))

        def start(self, clock):
            self.clock, self.began_s = clock, clock.now()

        def read(self, max_samples):
            start, self.count = self.count, self.count + 160
            times_s = self.began_s + np.arange(start, self.count) / self.rate
            self.clock.sleep(times_s[-1] - self.clock.now())
            return Block(
                start, (times_s - self.began_s)[None].astype("f4") / 40, stamp_s=times_s[-1]
            )

        def close(self):
            pass

    session, card = Session(open_source("synthetic", {"channels": ["Cz"]}), Plan()), FastCard()
    listener = Listener(card, session.clock)
    session.prepare()
    session.start()
    listener.start()
    until(lambda: session.clock.position > 15 * 256)
    recorder = session.recorders.begin(Destination(tmp_path, "01", "test"), first=17 * 256)
    listener.record(recorder)
    until(lambda: session.clock.position > 19 * 256)
    whole_so_far = soundfile.info(recorder.files.source("audio.wav")).frames  # As after a crash.
    session.recorders.end(21 * 256)
    until(lambda: not listener.busy)
    true_s = [session.clock.time_of(sample) - card.began_s for sample in (18 * 256, 20.5 * 256)]
    listener.close()
    session.close()
    audio, _ = soundfile.read(recorder.files.source("audio.wav"))
    frames = audio_frames(recorder.files.header, np.array([256, 3.5 * 256]), 8000 / 256)
    assert audio[frames.round().astype(int)] * 40 == pytest.approx(true_s, abs=0.003)
    assert len(audio) == pytest.approx(4 * card.rate, rel=0.02)
    assert whole_so_far > 8000


def test_blinks_are_suggested_where_real_eeg_has_them(data):
    """MNE's search for eye events is the judge, on stretches where it is clear either way."""
    import mne

    names, found = ["F3", "F4", "C3", "C4", "P3", "P4"], {True: [], False: []}
    frontness = head_positions(names)[:, 1]
    for path in sorted((data / "motor").glob("*R04.edf")):
        recording, raw = open_recording(path), mne.io.read_raw(path, preload=True, verbose="error")
        blinks = mne.preprocessing.find_eog_events(
            raw, ch_name="Fpz.", thresh=150e-6, verbose="error"
        )[:, 0]
        signal = recording.read()[recording.info.pick(names)]
        for stop in range(2400, 19500, 320):
            inside, near = (
                ((blinks > stop - 320 + m) & (blinks < stop - m)).any() for m in (40, -160)
            )
            if inside or not near:
                found[bool(inside)].append(
                    has_blink(signal[:, stop - 2400 : stop], 160, frontness, slice(-320, None))
                )
    print({judged: (len(said), np.mean(said)) for judged, said in found.items()})
    assert np.mean(found[True]) > 0.6
    assert np.mean(found[False]) < 0.2


def test_a_blink_in_the_task_is_suggested_and_the_operators_mark_stands(tmp_path):
    text = SMALL.replace("repeat = 2", "repeat = 20") + "[analysis]\nsuggest_blinks = true\n"
    scheduler, (events,) = operated(tmp_path, text, before_20=lambda s: s.mark_trial("clean"))
    frontal = open_recording(scheduler.stage.session.recorders.headers[0]).read()[:2].mean(axis=0)
    peaks = np.array(
        [frontal[s : s + 512].max() - np.median(frontal) for s in words(events)["sample"]]
    )
    suggested = (words(events).trial_status == "suggested-eyes").to_numpy()
    assert suggested[20:][peaks[20:] > 100].mean() > 0.8
    assert suggested[peaks < 35].mean() < 0.3
    assert 4 < suggested.sum() < 30
    assert words(events).trial_status.iloc[18] == "clean"


def test_each_kind_of_bad_electrode_gets_its_verdict():
    signal, times_s = simulated(2).data[:7].copy(), np.arange(512) / 256
    signal[1] = 12.0
    signal[2] = np.clip(40 * (signal[2] - signal[2].mean()), -400, 400)
    signal[3] += 60 * np.sin(2 * math.pi * 60 * times_s)
    signal[4] += 10 * noise(1, 512)[0]
    signal[5, 100] = np.nan
    signal[6] = 187_500
    found = assess(signal, 256)
    assert [q.verdict for q in found] == [
        "good",
        "flat",
        "clipping",
        "hum",
        "noise",
        "no signal",
        "clipping",
    ]
    assert found[3].hum_uv == pytest.approx(60 / 2**0.5, rel=0.05)
    assert {q.verdict for q in assess(simulated(2).data, 256, 50)} == {"good"}


def test_certain_answers_between_runs_bring_advice_and_are_kept(tmp_path):
    text = SMALL + (
        '[trials.rating]\nphases = [{ name = "tired", question = "tired" }]\n'
        '[questions.tired]\ntext = "Tired?"\nanswers = [{ key = 3 }]\n'
        '[[advice]]\nanswers = { tired = 3 }\ntext = "Take a break."\n'
        '[[sitting]]\nruns = ["main", "main"]\nbreak_every = 1\nbreak_trial = "rating"\n'
    )
    notices = []
    scheduler, _ = operated(
        tmp_path,
        text,
        **{f"before_{n}": lambda s: notices.append(s.progress.notice) for n in (4, 5)},
    )
    assert notices == ["", "Take a break."]
    assert records_of(scheduler.sitting.destination).latest.state.between == [
        {"before_run": "2", "tired": "3"}
    ]


@pytest.mark.parametrize(("peak", "clipping"), [(0.5, False), (1.0, True)])
def test_the_microphone_has_a_level_and_warns_of_clipping(peak, clipping):
    session = Session(open_source("synthetic", {"channels": ["Cz"]}), Plan())
    tone = np.full((1, 8000 * 600), peak, dtype=np.float32)
    listener = Listener(Player(in_memory(tone, 8000.0)), session.clock)
    session.start()
    listener.start()
    until(lambda: listener.level > 0 and listener.clipping == clipping)
    assert listener.level == peak
    listener.close()
    session.close()


def test_the_timing_check_finds_a_photodiodes_delay():
    onsets = np.arange(1, 20) * 600
    lit = (np.arange(12000)[None] - 23) % 600 < 250
    events = [Event(int(at), 250, "picture") for at in onsets]
    found = against_channel(
        in_memory(noise(1, 12000) + 5000 * lit, 1000.0, events=events), "picture", "Fp1", 1 / 60
    )
    assert (found.n_found, found.mean_ms) == (19, pytest.approx(22.5, abs=0.1))


def test_a_sitting_of_format_1_opens_whole():
    root = Path(__file__).parents[1] / "fixtures" / "study-v1"
    recording, sitting = open_recording(root), records_of(Destination(root, "01", "small")).latest
    assert (recording.info.names, recording.n_samples, recording.gaps) == (
        ("Cz",),
        1536,
        (Gap(512, 576),),
    )
    assert recording.read(0, 2).tolist() == [[-3648.129638671875, -3648.79638671875]]
    assert [(e.sample, e.label) for e in recording.events[1::2]] == [(256, "w/sí"), (1024, "w/no")]
    assert ShownCues.of(recording.path).screen_at(300).text == "sí"
    assert sitting.state.runs[0].trials == [("w/sí", "unmarked"), ("w/no", "unmarked")]
