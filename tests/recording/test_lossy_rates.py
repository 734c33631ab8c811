"""A device that loses samples keeps its rate, and one that truly runs slowly is found to."""

from dataclasses import dataclass

import numpy as np
import pytest

from phasewell import open_recording
from tests.recording.binary_files import write_xdf, xdf_header, xdf_samples


@dataclass(frozen=True)
class Link:
    """A device and its radio. Every sample of a packet is stamped when the packet comes."""

    sfreq: float = 250
    declared: float = 250
    packet: int = 10
    lost_share: float = 0.08
    late_s: float = 0.006
    mains_hz: float = 0
    has_counter: bool = False
    loses_evenly: bool = False
    is_dejittered: bool = False
    """Whether the sender spreads its stamps evenly over the samples that came."""
    tick_s: float = 0
    """The resolution of the stamping clock."""
    seed: int = 0

    def sent(self):
        """Return the numbers of the samples that came, their stamps, and columns by name."""
        rng = np.random.default_rng(self.seed)
        packets = np.arange(round(60 * self.sfreq / self.packet))
        chances = packets * self.lost_share % 1 if self.loses_evenly else rng.random(len(packets))
        packets = packets[chances >= self.lost_share]
        late_s = rng.exponential(self.late_s, len(packets))
        late_s += (rng.random(len(packets)) < 0.03) * rng.uniform(0, 15 * self.late_s, len(packets))
        arrivals_s = np.maximum.accumulate((packets + 1) * self.packet / self.sfreq + late_s)
        numbers = (self.packet * packets[:, np.newaxis] + np.arange(self.packet)).ravel()
        stamps_s = np.repeat(arrivals_s, self.packet)
        if self.tick_s:
            stamps_s = np.ceil(stamps_s / self.tick_s) * self.tick_s
        if self.is_dejittered:
            stamps_s = np.linspace(stamps_s[0], stamps_s[-1], len(numbers))
        hum = 20 * np.sin(2 * np.pi * self.mains_hz * numbers / self.sfreq)
        columns = {name: hum + rng.normal(0, 8, len(numbers)) for name in ("C3", "C4")}
        columns["Temp"] = numbers - numbers[0]
        if self.has_counter:
            columns["Counter"] = numbers % 256
        return numbers - numbers[0], 1000 + stamps_s, columns


def as_table(folder, link):
    _, stamps_s, columns = link.sent()
    heading = ",".join(["time (s)", *columns])
    if link.declared:
        heading = f"Sample Rate = {link.declared} Hz\n{heading}"
    rows = np.column_stack([stamps_s, *columns.values()])
    np.savetxt(folder / "a.csv", rows, "%.10g", ",", header=heading, comments="")
    return open_recording(folder / "a.csv")


def as_xdf(folder, link):
    _, stamps_s, columns = link.sent()
    channels = [(name, "", "") for name in columns]
    rows = np.column_stack(list(columns.values())).astype("<f4")
    cue_s = stamps_s[0] - link.late_s + 30 - (link.packet - 1) / link.sfreq
    chunks = [
        xdf_header(1, "EEG", len(channels), link.declared, "float32", channels),
        xdf_header(2, "Markers", 1, 0, "string"),
        xdf_samples(1, stamps_s, rows),
        xdf_samples(2, [cue_s], ["cue"]),
    ]
    return open_recording(write_xdf(folder / "a.xdf", *chunks))


@pytest.fixture(params=[as_table, as_xdf])
def opened(request, tmp_path):
    return lambda link: request.param(tmp_path, link)


def misplacement(recording):
    """Return how far each sample that came lies from where the device took it."""
    numbers = recording.read()[recording.info.find("Temp")]
    places = np.flatnonzero(np.isfinite(numbers))
    return np.abs(places - numbers[places])


@pytest.mark.parametrize(
    "link",
    [
        Link(declared=0),
        Link(seed=1, lost_share=0.2),
        Link(seed=2, lost_share=0.01),
        Link(125, 125, packet=1, lost_share=0.056, late_s=0.001),
        Link(125, 125, packet=5, lost_share=0.056, loses_evenly=True),
        Link(256, 0, packet=12, lost_share=0.0234),
        Link(500, 500, packet=1, late_s=0),
    ],
    ids=repr,
)
def test_the_beat_of_the_stamps_gives_the_rate_and_the_gaps(opened, link):
    recording = opened(link)
    assert recording.info.sfreq == pytest.approx(link.sfreq, rel=2e-4)
    assert np.mean(misplacement(recording) == 0) > 0.97
    assert np.quantile(misplacement(recording), 0.999) <= 3 * link.packet


@pytest.mark.parametrize("packet", [1, 5])
def test_a_counter_gives_the_very_gaps_however_late_the_samples_come(opened, packet):
    recording = opened(Link(125, 125, packet, lost_share=0.056, late_s=0.03, has_counter=True))
    assert (recording.info.sfreq, recording.joins) == (125, ())
    assert misplacement(recording).max() == 0


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("declared", [0, 250])
def test_the_mains_line_gives_the_rate_when_the_stamps_keep_no_beat(opened, declared, mains_hz):
    recording = opened(Link(declared=declared, late_s=0.03, mains_hz=mains_hz))
    assert recording.info.sfreq == 250
    assert np.median(misplacement(recording)) <= 10
    assert any("mains line" in text and "approximate" in text for text in recording.info.warnings)


def test_losses_that_nothing_places_are_said(opened):
    recording = opened(Link(mains_hz=50, is_dejittered=True))
    assert (recording.info.sfreq, recording.gaps) == (250, ())
    assert "Nothing shows where" in recording.info.warnings[-1]


def test_the_declared_rate_is_kept_in_doubt_if_only_uneven_stamps_speak_for_it(opened):
    recording = opened(Link(125, 125, packet=1, lost_share=0.056, late_s=0.01))
    assert recording.info.sfreq == 125
    assert any("in doubt" in text for text in recording.info.warnings)


@pytest.mark.parametrize("late_s", [0.001, 0.006, 0.03])
@pytest.mark.parametrize("mains_hz", [0, 50])
def test_a_device_that_truly_runs_slowly_is_found(opened, late_s, mains_hz):
    recording = opened(Link(239, lost_share=0, late_s=late_s, mains_hz=mains_hz))
    assert recording.info.sfreq == pytest.approx(239, rel=1e-3)
    assert recording.gaps == ()
    is_doubted = any("in doubt" in text for text in recording.info.warnings)
    assert is_doubted == (mains_hz == 0 and late_s == 0.03)  # Steadier stamps would show a loss.


@pytest.mark.parametrize(("sfreq", "packet"), [(125, 1), (240, 4), (250, 1)])
def test_the_tick_of_windows_clock_is_not_taken_for_a_beat(opened, sfreq, packet):
    recording = opened(Link(sfreq, 0, packet, lost_share=0, late_s=0.001, tick_s=1 / 64))
    assert (recording.info.sfreq, recording.gaps) == (sfreq, ())


def test_a_slow_device_that_also_loses_packets_is_found(opened):
    recording = opened(Link(239))
    assert recording.info.sfreq == pytest.approx(239, rel=1e-3)
    assert np.mean(misplacement(recording) == 0) > 0.97


def test_a_marker_keeps_its_place_among_the_losses(tmp_path):
    (cue,) = as_xdf(tmp_path, Link()).events
    assert cue.sample == pytest.approx(30 * 250, abs=4)
