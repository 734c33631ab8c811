"""No job carries anything across a join: other signal beyond one changes nothing on this side."""

from dataclasses import replace

import numpy as np
import pytest

import phasewell
from phasewell.analysis.decoder_replay import DecoderReplay
from phasewell.analysis.epochs import epochs_of
from phasewell.recording.player import Player
from phasewell.signals.predictor import unusable_prediction
from phasewell.stream import Event, Gap
from phasewell.switch.calibration.training_set import training_set
from tests import classes, planted
from tests.signals import in_memory, noise


def with_joins(recording, joins, offset_uv=0.0):
    """Add joins, with an offset that comes and goes at each."""
    n_before = np.searchsorted(joins, np.arange(recording.n_samples), side="right")
    signal = recording.read() + np.float32(offset_uv) * (n_before % 2).astype(np.float32)
    return replace(recording, joins=tuple(joins), _load=lambda start, stop: signal[:, start:stop])


def trial_edges(recording):
    return [edge for event in recording.events for edge in (event.sample, event.stop)]


@pytest.mark.parametrize(("join", "n_epochs"), [(99, 1), (100, 1), (101, 0), (149, 0), (150, 1)])
def test_an_epoch_may_touch_a_join_but_not_cross_it(join, n_epochs):
    recording = in_memory(noise(1, 300), events=[Event(100, 50, "go")])
    assert len(epochs_of(with_joins(recording, [join]), {"go": "go"})) == n_epochs


@pytest.mark.parametrize("n_before_trial", [0, 20])
def test_a_decoders_filter_starts_afresh_after_a_join(n_before_trial):
    recording = classes.planted()
    joins = [event.sample - n_before_trial for event in recording.events]
    _, level = classes.prepared([with_joins(recording, joins)], "riemann")
    _, stepped = classes.prepared([with_joins(recording, joins, 500)], "riemann")
    assert len(stepped.epochs) == len(recording.events)
    np.testing.assert_allclose(stepped.epochs, level.epochs, atol=0.01, equal_nan=False)


def test_maps_of_trials_laid_end_to_end_take_nothing_from_their_neighbours():
    recording = planted.planted(n_each=4)
    joins = trial_edges(recording)
    signal = recording.read()
    for event in recording.events:
        signal[:, event.stop : event.stop + planted.SFREQ] *= 50
        signal[:, event.sample - 10 : event.sample] *= 50
    spoiled = replace(recording, _load=lambda start, stop: signal[:, start:stop])
    options = {"classes": ("task", "rest"), "n_permutations": 9}
    maps = planted.maps_of([with_joins(recording, joins)], **options)
    spoiled_maps = planted.maps_of([with_joins(spoiled, joins)], **options)
    assert len(spoiled_maps.study.cuts) == len(recording.events)
    assert np.isfinite(maps.power).any(axis=2).all()
    np.testing.assert_array_equal(spoiled_maps.power, maps.power)
    np.testing.assert_array_equal(spoiled_maps.erp, maps.erp)


def test_a_file_that_is_cut_whole_has_no_epoch_within_reach_of_a_join():
    study = planted.study_of([with_joins(planted.planted(n_each=2), [700])])
    assert study.cuts
    for cut in study.cuts:
        assert not cut.start - study.reach < 700 < cut.start + study.n_samples + study.reach


def test_a_replay_has_a_gap_at_a_join():
    player = Player(with_joins(in_memory(noise(1, 300)), [100]))
    items = [player.read(1000) for _ in range(3)]
    assert [(item.start, item.stop) for item in items] == [(0, 99), (99, 100), (100, 300)]
    assert items[1] == Gap(99, 100)


def test_a_replay_predicts_an_epoch_that_ends_at_a_join():
    recording = classes.planted()
    decoder = classes.trained(recording, "riemann")
    first = recording.events[0]
    replay = DecoderReplay(decoder, with_joins(recording, [first.sample + decoder.epoch[1]]))
    replay.hear(unusable_prediction(first.sample, decoder.classes))
    fields, _ = replay.result()
    assert fields["predictions"][0]["predicted"] == first.label


def test_a_switch_is_calibrated_with_a_gap_at_a_join():
    recording = with_joins(planted.planted(n_each=6), [1000])
    (run,) = training_set([recording], ["task"]).runs
    signal = np.concatenate(list(run.chunks()), axis=1)
    assert (run.start + np.flatnonzero(np.isnan(signal).all(axis=0))).tolist() == [999]


def test_training_says_how_many_epochs_crossed_a_join(caplog):
    recording = classes.planted()
    inside_trials = [event.sample + 100 for event in recording.events[:3]]
    raw = with_joins(recording, inside_trials).to_mne()
    trained = phasewell.train_decoder(raw, classes=list(classes.CLASSES), decoder="riemann")
    assert sum(trained.epochs.values()) == len(recording.events) - 3
    assert any("crossing a join" in text and text.endswith(": 3.") for text in caplog.messages)
