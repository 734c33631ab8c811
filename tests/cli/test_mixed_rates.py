import pytest

from phasewell.stream import Event
from tests.commands import phasewell
from tests.signals import noise, write_edf


@pytest.mark.parametrize(
    "command",
    [
        ("evaluate", "--classes", "a,b", "--decoder", "riemann"),
        ("maps", "--contrast", "a,b", "--report", "maps.html"),
    ],
    ids=lambda command: command[0],
)
def test_one_file_of_another_rate_is_named_with_both_rates(tmp_path, command):
    rates = {"first.edf": 128, "odd.edf": 200, "third.edf": 128}
    for seed, (name, sfreq) in enumerate(rates.items()):
        events = [Event((3 + 3 * n) * sfreq, 2 * sfreq, "ab"[n % 2]) for n in range(12)]
        write_edf(tmp_path / name, noise(3, 42 * sfreq, seed), sfreq, events=events)
    said = phasewell(*command, *rates, cwd=tmp_path).err.splitlines()
    assert any(all(part in line for part in ("odd.edf", "200 Hz", "128 Hz")) for line in said), said
