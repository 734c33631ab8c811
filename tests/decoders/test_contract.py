"""What every decoder has to do, whatever its parts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from phasewell import open_recording
from phasewell.analysis.evaluation.folds import make_folds
from phasewell.analysis.trials import cut_trials, raw_epoch
from phasewell.decoders import load_decoder, save_decoder
from phasewell.decoders.learner import Learner
from phasewell.decoders.parsing import parse_recipe
from phasewell.decoders.settings import CLASSIFIER_NAMES, FEATURE_NAMES
from phasewell.engine.threads.signal_worker import SignalPlan, SignalWorker
from phasewell.recording.player import Player
from phasewell.signals.setup import set_up_signals
from tests.classes import CLASSES, RECIPES, planted, prepared, trained

SWAPPED = (
    "csp+lda", "logvar+mlp", "plv+linear-svm", "erp+xdawn+logistic", "mfcc-svm+dft+logistic",
    "fisher+hurst+petrosian+svd-entropy+permutation-entropy:band=4-50",
    "higuchi+dfa+approximate-entropy+lda:band=4-50", "mind-wandering:asr=1000", "mcps+pairs",
)  # fmt: skip
DECODERS = (*RECIPES, *SWAPPED)
TEST = planted(seed=1, each=4)

pytestmark = pytest.mark.usefixtures("antropy")


@cache
def decoder_named(name, classes=CLASSES):
    return trained(planted(classes=classes), name, classes)


def predictions(decoder, recording=TEST):
    rows = decoder.rows_in(recording.info)
    raw = (raw_epoch(recording, decoder, rows, event.sample) for event in recording.events)
    return np.array([decoder.predict(data) for data in raw])


def test_the_suite_covers_every_part():
    recipes = [parse_recipe(name) for name in DECODERS]
    assert {name for recipe in recipes for name in recipe.features} == set(FEATURE_NAMES)
    assert {recipe.classifier for recipe in recipes} == set(CLASSIFIER_NAMES)


@pytest.mark.parametrize("classes", [CLASSES, CLASSES[:2]], ids=len)
@pytest.mark.parametrize("name", [name for name in DECODERS if name != "tss-published"])
def test_it_finds_planted_classes_in_a_new_recording(name, classes):
    recording = planted(seed=1, classes=classes, each=4)
    found = predictions(decoder_named(name, classes), recording)
    np.testing.assert_allclose(found.sum(axis=1), 1)
    assert found.min() > 0
    true = [classes.index(event.label) for event in recording.events]
    assert np.mean(found.argmax(axis=1) == true) >= 0.85


@pytest.mark.parametrize("name", DECODERS)
def test_saved_live_and_offline_it_gives_the_very_same_numbers(name, tmp_path):
    decoder = decoder_named(name)
    epochs = cut_trials([TEST], decoder).epochs
    offline = Learner(decoder, epochs).predict(decoder, np.arange(len(epochs)))
    save_decoder(decoder, tmp_path / "a.model")
    loaded, live, player = load_decoder(tmp_path / "a.model"), [], Player(TEST)
    assert loaded == decoder
    onsets = tuple(event.sample for event in TEST.events)
    plan = SignalPlan(set_up_signals({}, TEST.info, loaded), predicts_at=onsets)
    consumer = SignalWorker(plan, 0, lambda prediction: live.append(prediction.probabilities))
    while block := player.read(7):
        consumer.take(block)
    assert np.isfinite(offline).all()
    np.testing.assert_array_equal(live, offline)


@pytest.mark.parametrize("name", DECODERS)
def test_it_declines_a_spoiled_epoch_and_bears_offsets_and_a_missing_lead_in(name):
    decoder = decoder_named(name)
    data = raw_epoch(TEST, decoder, decoder.rows_in(TEST.info), TEST.events[5].sample)
    usual = decoder.predict(data)
    for spoiled in (np.nan, np.inf, 3.0, np.clip(300 * data[0, -100:], -900, 900)):
        copy = data.copy()
        copy[0, -100:] = spoiled
        assert np.isnan(decoder.predict(copy)).all()
    offsets = 3000.0 * np.arange(len(data))[:, np.newaxis]
    np.testing.assert_allclose(decoder.predict(data + offsets), usual, atol=0.02)
    data[:, : decoder.lead_in] = np.nan
    assert decoder.predict(data).argmax() == usual.argmax()


@pytest.fixture(scope="module")
def real_runs(data):
    return [open_recording(data / "motor" / f"S007R{run}.edf") for run in ("04", "08", "12")]


@pytest.mark.parametrize("name", [*RECIPES, "csp+lda", "mfcc-svm:overlap=0.75"])
def test_with_random_labels_on_real_eeg_it_scores_at_chance(name, real_runs):
    """Of 90 fair guesses, 35% to 65% are right more than 99 times in 100."""
    channels = ("C3", "FCz", "C4", "Cz", "CP3", "CP4", "FC3", "FC4")
    classes = ("left=T0", "right=T1+T2")
    learner, trials = prepared(real_runs, name, classes, channels=channels)
    labels = np.random.default_rng(0).permutation(np.arange(len(trials.labels)) % 2)
    right = []
    for fold in make_folds(replace(trials, labels=labels), "within")[0]:
        found = learner.predict(learner.fit(fold.train, labels[fold.train]), fold.test)
        right += (found.argmax(axis=1) == labels[fold.test]).tolist()
    assert len(right) == 90
    assert 0.35 <= np.mean(right) <= 0.65
