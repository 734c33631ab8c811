"""The same samples are known by the signal, counted once, and keep the marks of every copy."""

import json
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from phasewell.errors import UserError
from phasewell.recording.base import marked_bad
from phasewell.recording.marks import for_analysis
from phasewell.recording.opening import open_recording
from phasewell.recording.sameness import overlaps
from phasewell.recording.sameness.counting import count_once
from phasewell.recording.sameness.overlaps import Excerpt, find_overlaps
from phasewell.recording.sameness.sketch import Sketch, holds_sketched, sketch_of
from phasewell.recording.scales import scale_warnings, size_uv, subject_scale_warnings
from phasewell.recording.statuses import status_of
from phasewell.stream import Event, Gap
from tests.signals import in_memory, noise

RATE = 256
NAMES = ["Fz", "C3", "Cz", "C4", "Pz", "Oz"]
TIMES_S = np.arange(60 * RATE) / RATE
MAINS = 3000 * np.sin(2 * np.pi * 50.05 * TIMES_S)
BLOCK = RATE // 4
"""An overlap that ends within both recordings is found to within so many samples, outwards."""


def eeg(seed=0, seconds=60):
    """Noise with most of its power in slow waves, and an offset."""
    white = noise(len(NAMES), seconds * RATE, seed)
    return (0.05 * white.cumsum(axis=1) + 0.2 * white + 3000).astype(np.float32)


def made(signal, name="a", names=NAMES, **more):
    return in_memory(signal.astype(np.float32), RATE, names[: len(signal)], name=name, **more)


def found(*recordings):
    excerpts = [Excerpt(recording, recording.span()) for recording in recordings]
    return [(each.original, each.copy, each.span, each.shift) for each in find_overlaps(excerpts)]


CHANGES = {
    "nothing": lambda signal: signal,
    "rounded to whole microvolts": np.round,
    "reordered": lambda signal: signal[::-1],
    "two channels": lambda signal: signal[[4, 1]],
    "another gain, offset and sign": lambda signal: -0.1 * (signal - 3000),
    "a channel replaced": lambda signal: np.vstack([eeg(9)[:1, : signal.shape[1]], signal[1:]]),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("start", [0, 7001])
def test_a_changed_crop_is_found_to_the_sample(change, start):
    signal = eeg()
    first = made(signal[:, :10_000])
    second = made(CHANGES[change](signal[:, start:]), "b")
    assert found(first, second) == [(0, 1, range(10_000 - start), start)]


def test_two_seconds_in_common_are_enough():
    signal = eeg()
    assert found(made(signal[:, :5000]), made(signal[:, 4488:])) == [(0, 1, range(512), 4488)]


def test_a_stretch_that_one_recording_holds_twice_is_found():
    signal = eeg()
    ((_, _, span, shift),) = found(made(np.hstack([signal[:, :9000], signal[:, 6000:]])))
    assert shift == -3000
    assert 9000 - 2 * BLOCK <= span.start <= 9000
    assert 12_000 <= span.stop <= 12_000 + 2 * BLOCK


def with_shared(shared, rows=slice(None), samples=slice(None)):
    """Two different recordings, with the same values in some part."""
    pair = [eeg(1), eeg(2)]
    for signal in pair:
        signal[rows, samples] = shared
    return pair


LOOKALIKES = {
    "zeros": lambda: [np.zeros((6, 9000)), np.zeros((6, 9000))],
    "a flat stretch": lambda: with_shared(187_500, samples=slice(2000, 12_000)),
    "a lost stretch": lambda: with_shared(np.nan, samples=slice(2000, 12_000)),
    "a ramp": lambda: with_shared(TIMES_S),
    "a square wave": lambda: with_shared(100 * np.sign(np.sin(2 * np.pi * TIMES_S + 0.1))),
    "tones": lambda: with_shared(sum(np.sin(hz * 2 * np.pi * TIMES_S) for hz in (7.31, 12.9, 50))),
    "one channel": lambda: with_shared(eeg(3)[0], rows=0),
    "mains in phase": lambda: [
        eeg(seed) + 3000 * np.sin(100.1 * np.pi * TIMES_S) for seed in (1, 2)
    ],
}


@pytest.mark.parametrize("likeness", LOOKALIKES)
def test_different_recordings_are_not_taken_for_the_same(likeness):
    pair = [made(signal) for signal in LOOKALIKES[likeness]()]
    assert found(*pair) == []
    assert not count_once([pair]).warnings


def test_simulated_runs_with_the_same_noise_are_copies_only_if_their_cues_agree():
    def run(label):
        return made(eeg(), events=[Event(1000, 500, label)], simulated=True)

    assert found(run("left"), run("right")) == []
    assert len(found(run("left"), run("left"))) == 1


def test_real_runs_are_all_different_and_each_knows_its_rounded_crop(data):
    files = [*sorted(data.glob("days/**/*day1*.fif")), *sorted(data.glob("motor/**/S001*.edf"))]
    runs = [open_recording(file) for file in files]
    crops = [
        in_memory(run.read(999, 3499).round(1), run.info.sfreq, run.info.names) for run in runs
    ]
    assert len(runs) > 8
    assert found(*runs, *crops) == [(n, len(runs) + n, range(2500), 999) for n in range(len(runs))]


def test_many_copies_are_each_compared_with_one_original(monkeypatch):
    n_compared = count()
    shared_spans = overlaps._Alignment.shared_spans

    def counting(self, proposed):
        next(n_compared)
        return shared_spans(self, proposed)

    monkeypatch.setattr(overlaps._Alignment, "shared_spans", counting)
    assert len(found(*[made(eeg(seed % 10, 10)) for seed in range(60)])) == 50
    assert next(n_compared) == 50


def trials(*statuses, shift=0):
    return [
        Event(1000 + 2000 * number - shift, 500, "go", (("trial_status", status),))
        for number, status in enumerate(statuses)
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_what_either_copy_marks_as_bad_is_left_out_of_the_one_that_is_used(order):
    stretch = Event(9000, 3000, "BAD_stretch")
    first = made(eeg(), "x/run", events=[*trials("discarded", "clean", "clean"), stretch])
    second = made(eeg(), "y/run", events=trials("clean", "clean", "eyes"))
    second = replace(second, _load_bad_channels=lambda: ["C3"])
    counted = count_once([[for_analysis(run) for run in (first, second)[::order]]])
    ((kept,),) = counted.sides
    statuses = [status_of(event) for event in kept.events if event.label == "go"]
    assert statuses == ["discarded", "clean", "discarded"]
    assert kept.gaps == (Gap(9000, 12_000),)
    assert marked_bad(kept) == ["C3"]
    assert "1 recording is left out as a copy" in counted.warnings[0]


def test_overlapping_crops_give_each_sample_once_and_the_marks_of_both():
    signal = eeg()
    first = made(signal[:, :10_000], events=trials(*["clean"] * 4))
    later = trials("clean", "clean", "clean", "discarded", "clean", "clean", shift=6000)[3:]
    counted = count_once([[made(signal[:, 6000:], "b", events=later), first]])
    ((second, first),) = counted.sides
    values = np.concatenate([first.read()[0], second.read()[0]])
    assert np.array_equal(values[np.isfinite(values)], signal[0])
    assert [status_of(event) for event in first.events] == ["clean"] * 3 + ["discarded"]
    assert "0.0 to 15.6 s of b (in a from 23.4 s)" in counted.warnings[0]


def test_only_what_a_crop_leaves_can_overlap():
    signal = eeg()
    counted = count_once([[made(signal), made(signal[:, 20 * RATE :], "b")]], crop_s=(0, 20))
    assert [len(side) for side in counted.sides] == [2]
    assert not counted.warnings


def test_the_copy_with_events_and_more_channels_is_the_one_used():
    labelled = made(eeg(), "full", events=trials("clean"))
    given = [made(eeg(), "bare"), made(eeg()[:3], "few", events=trials("eyes")), labelled]
    ((kept,),) = count_once([given]).sides
    assert kept.info.name == "full"
    alike = [made(eeg(seed)[:3], "other") for seed in (1, 2)]
    (kept,) = count_once([[labelled, given[1], *alike]]).sides
    assert [recording.info.name for recording in kept] == ["few", "other", "other"]


def test_what_would_need_a_guess_is_refused():
    whole, crop = made(eeg()), made(eeg()[:, 3000:9000], "b")
    with pytest.raises(UserError, match="b holds the same recording as a"):
        count_once([[whole], [crop]])
    with pytest.raises(UserError, match="The subjects a and b have the same samples"):
        count_once([[whole, crop]], owner=lambda recording: recording.info.name)


def test_a_sketch_knows_its_samples_and_no_others():
    signal = eeg()
    sketch = sketch_of([Excerpt(made(signal), range(30 * RATE))], NAMES)
    copy = made(np.round(signal[::-1, 20 * RATE :], 1), names=NAMES[::-1])
    assert holds_sketched(sketch, copy, copy.span())
    assert not holds_sketched(sketch, copy, copy.span((10, 40)))
    assert not holds_sketched(sketch, made(eeg(1)), range(60 * RATE))
    assert not holds_sketched(replace(sketch, keys=("damaged",)), copy, copy.span())


def test_the_size_is_that_of_the_band_whatever_the_offset_and_the_mains():
    signal = 5000 + 10 * np.sin(2 * np.pi * 11 * TIMES_S) + 300 * np.sin(2 * np.pi * 50 * TIMES_S)
    assert size_uv(made(np.tile(signal, (3, 1)))) == pytest.approx(10 / np.sqrt(2), rel=0.01)
    assert size_uv(made(np.zeros((3, 9000)))) is None


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_tenfold_scale_is_remarked_on_and_a_double_one_is_not(gain):
    days = [made(eeg(0), "day1"), made(2 * eeg(1), "day2"), made(eeg(2), "day3")]
    assert not scale_warnings([days])
    odd = made(gain * eeg(3), "day4")
    (of_days,) = scale_warnings([[*days, odd]])
    (of_subjects,) = subject_scale_warnings([days, days, [odd]])
    assert "far from that in: day4" in of_days
    assert "far from that in: day4" in of_subjects


def test_a_stored_sketch_still_knows_its_recording():
    """Models hold keys for good, so another way of making them needs another field."""
    fixtures = Path(__file__).parents[1] / "fixtures"
    sketch = Sketch(**json.loads((fixtures / "trained-on-v1.json").read_text("utf-8")))
    run = open_recording(min((fixtures / "signals-v1").rglob("*.vhdr")))
    assert holds_sketched(sketch, run, run.span())
