"""The settings that the published tables vary, eye removal, and the rule that needs no model."""

import json
import zipfile
from dataclasses import replace
from itertools import combinations, compress

import numpy as np
import pytest
import pywt

from phasewell import UserError, open_recording
from phasewell.analysis.decoder_replay import DecoderReplay
from phasewell.decoders import load_decoder, save_decoder, untrained
from phasewell.decoders.cleaning.eyes import fit_eye_removal, over_eyes
from phasewell.decoders.features import phase, spectral
from phasewell.decoders.parsing import parse_recipe
from phasewell.dsp.conditioning.laplacian import laplacian_matrix
from phasewell.engine.threads.signal_worker import SignalPlan, SignalWorker
from phasewell.recording.player import Player
from phasewell.signals.setup import set_up_signals
from tests.classes import CLASSES, SFREQ, planted, prepared, trained
from tests.signals import in_memory, noise

SIGNAL = noise(3, 512).astype(float)
SITES = ("Fp1", "F3", "Cz", "P3", "Oz")


@pytest.mark.parametrize("wavelet", ["db4", "sym5"])
def test_wavelet_energies_are_shares_of_all_six_levels(wavelet):
    energies = np.array([(own**2).sum() for own in pywt.wavedec(SIGNAL[0], wavelet, level=5)])
    ours = spectral.wavelet_energies(SIGNAL, 128, parse_recipe(f"wavelet:wavelet={wavelet}"))
    np.testing.assert_allclose(ours[0], energies[:5] / energies.sum())


def test_a_file_from_before_revisions_keeps_its_shares_of_five_levels(tmp_path):
    save_decoder(trained(planted(), "wavelet+lda"), new := tmp_path / "new.model")
    with zipfile.ZipFile(new) as source, zipfile.ZipFile(tmp_path / "old.model", "w") as target:
        header = json.loads(source.read("model.json"))
        header["recipe"] = dict(list(header["recipe"].items())[:14])
        for name in source.namelist():
            target.writestr(name, json.dumps(header) if name == "model.json" else source.read(name))
    old, now = (load_decoder(path).measure(SIGNAL)[0] for path in (tmp_path / "old.model", new))
    np.testing.assert_allclose(old.sum(axis=-1), 1)
    assert now.sum(axis=-1).max() < 0.7


def test_cepstra_trees_and_the_split_reach_their_parts():
    few, usual = (spectral.mfcc(SIGNAL, 128, parse_recipe(f"mfcc{o}")) for o in (":cepstra=5", ""))
    np.testing.assert_array_equal(few, usual[:5])
    one, all_ = (trained(planted(), f"logvar+forest:trees=7:split={n}").arrays for n in (1, 4))
    assert len(one["classifier.roots"]) == 7
    assert not np.array_equal(one["classifier.feature"], all_["classifier.feature"])


def test_the_tolerance_and_width_of_tss_replace_the_published_and_the_calibrated():
    def stretch(options):
        return phase.published_stretch(SIGNAL, 128, parse_recipe(f"tss-published{options}"))

    assert not stretch("").any()
    assert stretch(":tolerance=3.1").all()
    assert stretch(":width=0.25").any()
    fixed, free = (
        phase.AGREEMENT.measure(SIGNAL, 128, parse_recipe(name))
        for name in ("tss:tolerance=pi/4:width=0.5", "tss")
    )
    assert (fixed[:16] == free[phase.TSS_SETTINGS.index((True, 0, np.pi / 4, 0.5))]).all()


def test_the_published_rule_needs_no_model_and_a_tie_is_no_choice():
    made = planted(name="new")
    rule = untrained("tss-published:tolerance=pi/4", made.info, CLASSES, (0, 2))
    fitted = trained(made, rule.name)
    found = [rule.predict(made.read(e.sample, e.stop)[:3]) for e in made.events]
    assert np.ptp(found, axis=1).any()
    expected = [fitted.predict(made.read(e.sample, e.stop)[:3]) for e in made.events]
    np.testing.assert_array_equal(found, expected)
    replay = DecoderReplay(untrained("tss-published", made.info, CLASSES, (0, 2)), made)
    plan = SignalPlan(set_up_signals({}, made.info, replay.decoder), predicts_at=replay.onsets)
    SignalWorker(plan, 0, replay.hear).take(Player(made).read(made.n_samples))
    fields = replay.result()[0]
    assert {row["predicted"] for row in fields["predictions"]} == {None}
    assert (fields["accuracy"], fields["n_undecided"]) == (0, 24)
    with pytest.raises(UserError, match="needs a model"):
        untrained("tss", made.info, CLASSES, (0, 2))


def test_the_laplacian_is_that_of_the_good_channels_and_needs_enough_of_them(data):
    real = open_recording(data / "motor" / "S007R04.edf")
    signal = real.read()
    signal[5] = 0
    recording = in_memory(signal, real.info.sfreq, real.info.names, real.events)
    decoder = trained(recording, "logvar+lda:reference=laplacian", ("T1", "T2"))
    assert len(decoder.channels) == 63
    epoch = noise(63, 200)
    expected = np.log((laplacian_matrix(decoder.channels) @ epoch).var(axis=1))
    np.testing.assert_allclose(decoder.measure(epoch)[0][0], expected, atol=1e-6)
    signal[5:] = 0
    recording = in_memory(signal, real.info.sfreq, real.info.names, real.events)
    with pytest.raises(UserError, match="Too few channels are good"):
        trained(recording, decoder.name, ("T1", "T2"))
    with pytest.raises(UserError, match="needs 16 electrodes"):
        trained(planted(), decoder.name)


def test_with_the_laplacian_mcps_takes_near_pairs_unless_a_feature_is_named():
    assert parse_recipe("mcps").features == ("clusters",)
    assert parse_recipe("mcps+lda:Reference=Laplacian").features == ("pairs",)
    assert parse_recipe("mcps+clusters:reference=laplacian").features == ("clusters",)


def test_near_pairs_are_neighbours_on_both_sides_alike_and_all_those_of_an_unknown_place(data):
    names = (*open_recording(data / "motor" / "S007R04.edf").info.names, "nowhere")
    near = set(map(frozenset, compress(combinations(names, 2), phase.near_pairs(names))))
    assert {"C3", "CP3"} in near
    assert {"C4", "CP4"} in near
    assert {"C3", "C4"} not in near
    assert sum("C3" in pair for pair in near) == sum("C4" in pair for pair in near) < 16
    assert sum("nowhere" in pair for pair in near) == 64
    assert phase.near_pairs(SITES).all()


def blinking(n_samples):
    rng = np.random.default_rng(0)
    brain = (np.eye(5)[:, 1:] + 0.2) @ rng.laplace(0, 5, (4, n_samples))
    blinks = np.convolve(rng.random(n_samples) < 0.004, 150 * np.hanning(40), "same")
    return brain, np.outer([1, 0.4, 0.15, 0.05, 0], blinks)


def test_ica_takes_out_blinks_and_leaves_the_rest():
    brain, blinks = blinking(60 * SFREQ)
    arrays = fit_eye_removal([brain + blinks], SITES, SFREQ)
    assert arrays["removed"] == 1
    assert np.std(arrays["cleaning"] @ (brain + blinks) - brain) < 0.1 * np.std(blinks)
    assert over_eyes(["Fp1", "AF8", "F7", "F3", "Fz", "T7", "E9"]).tolist() == [1] * 3 + [0] * 4


def test_ica_is_fitted_to_training_epochs_alone_and_is_stored(tmp_path):
    made, fits = planted(), []
    signal = sum(blinking(made.n_samples)).astype("f4")
    for power in (1, 3):
        signal[:, made.events[18].sample :] **= power
        recording = in_memory(signal.copy(), SFREQ, SITES, made.events)
        learner, trials = prepared([recording], "logvar:band=1-30:ica")
        fits.append(learner.fit(np.arange(18), trials.labels[:18]))
    np.testing.assert_equal(fits[0].arrays, fits[1].arrays)
    save_decoder(fits[0], tmp_path / "a.model")
    stored, raw = load_decoder(tmp_path / "a.model"), signal[:, : fits[0].n_samples]
    np.testing.assert_array_equal(stored.predict(raw), fits[0].predict(raw))
    plain = replace(stored, recipe=replace(stored.recipe, ica=False))
    assert not np.allclose(plain.predict(raw), stored.predict(raw))
