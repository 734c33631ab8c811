"""Rates that agree within their errors are one, in every job that compares them."""

from dataclasses import replace

import numpy as np
import pytest

from phasewell import UserError, open_recording
from phasewell.stream.info import have_one_rate, rows_of
from phasewell.switch.calibration.training_set import training_set
from tests import classes, planted


def at_rate(recording, sfreq, error_hz=0.0):
    return replace(recording, info=replace(recording.info, sfreq=sfreq, sfreq_error_hz=error_hz))


def use_in_maps(recordings):
    planted.study_of(recordings, classes=classes.CLASSES[:2])


def use_in_a_decoder(recordings):
    classes.prepared(recordings, "riemann")


def use_in_a_switch(recordings):
    training_set(recordings, ["left"])


@pytest.mark.parametrize("use", [use_in_maps, use_in_a_decoder, use_in_a_switch])
def test_rates_are_one_within_their_errors_and_not_beyond(use):
    first, second = classes.planted(1, name="a"), classes.planted(2, name="b")
    use([at_rate(first, 128.07248), at_rate(second, 128.07291)])
    use([at_rate(first, 128, error_hz=0.6), at_rate(second, 128.5)])
    with pytest.raises(UserError, match=r"128\.5 Hz"):
        use([at_rate(first, 128), at_rate(second, 128.5)])


def test_no_error_is_so_large_that_two_usual_rates_are_one():
    info = at_rate(classes.planted(), 250, error_hz=20).info
    with pytest.raises(UserError, match="trained at 256 Hz, and the source has 250 Hz"):
        rows_of(info.names, 256, info)


def test_a_short_table_agrees_with_a_long_one_of_the_same_device(tmp_path):
    infos = []
    for n_rows in (250, 20_000):
        times_s = (np.arange(n_rows) / 250.45).round(2)
        rows = np.column_stack([times_s, np.random.default_rng(0).normal(0, 9, n_rows)])
        np.savetxt(tmp_path / "a.csv", rows, "%.2f", ",", header="time,Cz", comments="")
        infos.append(open_recording(tmp_path / "a.csv").info)
    assert [info.sfreq for info in infos] == [250, pytest.approx(250.45, abs=0.06)]
    assert have_one_rate(*infos)
