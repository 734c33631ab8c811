"""A live stream that loses samples keeps its rate, and its samples their places. No LSL is used."""

import numpy as np
import pytest

from phasewell.stream import Channel, StreamInfo
from phasewell_drivers.lsl.measuring import Heard, with_chosen_rate
from phasewell_drivers.lsl.numbering import ShortLosses
from tests.recording.test_lossy_rates import Link

DAISY = {"sfreq": 125, "declared": 125, "packet": 5, "lost_share": 0.056}


def listened(link, duration_s=6, exact_stamps=False):
    """Return the stream's description, the numbers of its samples, and what came, by packets."""
    numbers, arrivals_s, columns = link.sent()
    n_heard = np.searchsorted(numbers, duration_s * link.sfreq)
    stamps_s = 1000 + numbers / link.sfreq if exact_stamps else arrivals_s
    values = np.column_stack(list(columns.values()))
    heard = Heard()
    for start in range(0, n_heard, link.packet):
        heard.values.append(values[start : start + link.packet])
        heard.stamps_s.append(stamps_s[start : start + link.packet])
        heard.arrivals_s.append(arrivals_s[start])
    channels = tuple(Channel(name, "eeg" if name in ("C3", "C4") else "aux") for name in columns)
    return StreamInfo("EEG", link.declared, channels), numbers[:n_heard], heard


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "link",
    [
        {"late_s": 0.003},
        {"late_s": 0.003, "loses_evenly": True},
        {"late_s": 0.03, "has_counter": True},
    ],
    ids=repr,
)
def test_a_stream_that_loses_samples_keeps_its_declared_rate(link, seed):
    declared, _, heard = listened(Link(**DAISY | link, seed=seed))
    assert with_chosen_rate(declared, heard, None).sfreq == 125


def test_the_mains_line_mostly_gives_the_rate_and_otherwise_the_doubt_is_said():
    link = DAISY | {"late_s": 0.02, "mains_hz": 50, "packet": 1}
    listenings = [listened(Link(**link, seed=seed)) for seed in range(6)]
    infos = [with_chosen_rate(declared, heard, None) for declared, _, heard in listenings]
    others = [info for info in infos if info.sfreq != 125]
    assert len(others) <= 2
    assert all("in doubt" in info.warnings[-1] for info in others)


def test_the_loss_is_said():
    declared, _, heard = listened(Link(**DAISY, has_counter=True, loses_evenly=True))
    (warning,) = with_chosen_rate(declared, heard, None).warnings
    assert warning.startswith("EEG runs at 125 Hz, and loses 5.")


@pytest.mark.parametrize("link", [{}, {"has_counter": True}, {"mains_hz": 50}], ids=repr)
def test_a_stream_that_truly_runs_slowly_is_found(link):
    declared, _, heard = listened(Link(118, 125, packet=5, lost_share=0, late_s=0.003, **link))
    assert with_chosen_rate(declared, heard, None).sfreq == 118


def counted_losses(link, exact_stamps):
    info, numbers, heard = listened(link, 30, exact_stamps)
    losses = ShortLosses(info)
    counted = np.concatenate(list(map(losses.before_each, heard.values, heard.stamps_s)))
    return counted, np.diff(numbers, prepend=-1) - 1


@pytest.mark.parametrize("has_counter", [True, False])
def test_short_losses_are_counted_by_a_counter_or_by_exact_stamps(has_counter):
    counted, lost = counted_losses(Link(**DAISY, has_counter=has_counter), not has_counter)
    after_first_turn = slice(256, None)
    assert lost[after_first_turn].sum() > 100
    np.testing.assert_array_equal(counted[after_first_turn], lost[after_first_turn])


def test_jittered_stamps_count_no_loss():
    counted, _ = counted_losses(Link(125, 125, packet=1, lost_share=0), exact_stamps=False)
    assert not counted.any()
