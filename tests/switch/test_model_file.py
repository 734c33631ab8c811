import io
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasewell import UserError, load_switch
from phasewell.stream import Channel, StreamInfo
from phasewell.switch.brain_switch import Switch
from phasewell.switch.calibration.cross_validation import BOTH
from phasewell.switch.calibration.training import train_switch
from phasewell.switch.calibration.training_set import training_set
from phasewell.switch.model_file import load_model, save_model
from tests.models import FIXTURE
from tests.signals import in_memory, simulated


def altered(path, **members):
    with (
        zipfile.ZipFile(FIXTURE) as original,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in original.namelist():
            copy.writestr(name, members.get(name.split(".")[0], original.read(name)))
    return path


def header(**changes):
    with zipfile.ZipFile(FIXTURE) as archive:
        return json.dumps(json.loads(archive.read("model.json")) | changes)


def npy(array):
    np.save(buffer := io.BytesIO(), array, allow_pickle=True)
    return buffer.getvalue()


def test_a_saved_model_decides_exactly_as_before(tmp_path):
    block = simulated(120)
    recording = in_memory(block.data[10:14], events=block.events)
    model = train_switch(training_set([recording], ["task"]), 2, features=BOTH)
    save_model(model, tmp_path / "a.model")
    signal = recording.read(0, 3000)
    before, after = Switch(model), load_switch(tmp_path / "a.model")
    assert after.process(signal)[20:] == before.process(signal)[20:]
    assert load_model(tmp_path / "a.model").calibration == model.calibration


@pytest.mark.parametrize("version", [1, 2, 3, "3-clusters"])
def test_a_stored_model_gives_the_scores_that_it_gave_when_it_was_made(version):
    path = FIXTURE.with_stem(f"switch-v{version}")
    stored = np.load(path.with_suffix(".npz"))
    decisions = load_switch(path).process(stored["signal"])
    np.testing.assert_allclose([d.score for d in decisions], stored["scores"], atol=0.02)
    assert [d.sample for d in decisions if d.fired] == stored["fired"].tolist() != []


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (lambda: {"model": header(format_version=4)}, "Upgrade Phasewell"),
        (lambda: {"model": header(sfreq=-1)}, "sfreq"),
        (lambda: {"model": header(channels=["Cz"])}, "do not match"),
        (lambda: {"model": "[" * 100_000}, "damaged"),
        (lambda: {"whitening": npy(np.array([print], dtype=object))}, "float64"),
        (lambda: {"size_weights": npy(np.full(48, np.nan))}, "not finite"),
        (lambda: {"whitening": bytes(80 << 20)}, "more than 64 MB"),
    ],
)
def test_a_model_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, members, message):
    with pytest.raises(UserError, match=message):
        load_model(altered(tmp_path / "a.model", **members()))


@given(st.integers(0, 1 << 30), st.booleans())
def test_damage_anywhere_is_refused_or_harmless(tmp_path_factory, where, cut_short):
    content, path = bytearray(FIXTURE.read_bytes()), tmp_path_factory.getbasetemp() / "hit.model"
    content[where % len(content)] ^= 0x55
    path.write_bytes(content[: where % len(content)] if cut_short else content)
    try:
        model = load_model(path)
    except UserError:
        return
    assert model.classifier.bias == load_model(FIXTURE).classifier.bias


def test_a_model_replaces_a_model_and_nothing_else(tmp_path):
    model, recording = load_model(FIXTURE), tmp_path / "run.edf"
    recording.write_bytes(b"precious")
    with pytest.raises(UserError, match="is not a model"):
        save_model(model, recording)
    for _ in range(2):
        save_model(model, tmp_path / "a.model")
    assert recording.read_bytes() == b"precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.model", "run.edf"]


def test_a_model_takes_its_channels_by_name_in_any_order_and_spelling():
    model = load_model(FIXTURE)
    names = ["extra", *(f"EEG {name.upper()}" for name in reversed(model.channels))]
    assert model.rows_in(StreamInfo("cap", 256, tuple(map(Channel, names)))) == list(
        range(8, 0, -1)
    )
