"""Which trials went into the database, and the text files that describe it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from phasewell.analysis.speech_export.runs import IMAGINED, SPOKEN, SpeechRun, SpeechTrial
from phasewell.errors import listing
from phasewell.recording.speech_database import CHANNELS, MODES, SFREQ

EYES, SUGGESTED_EYES = "eyes", "suggested-eyes"
REASONS = {
    "practice": "practice",
    "discarded": "discarded",
    "cut_short": "shorter than 4 s",
    "gap": "overlapping a gap",
    "bad_stretch": "overlapping a bad stretch",
}


@dataclass
class Counts:
    """`left_out` is by the keys of `REASONS`."""

    kept: list[SpeechTrial] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    with_audio: int = 0

    def of_mode(self, mode: int) -> int:
        return sum(trial.mode == mode for trial in self.kept)

    def of_status(self, *statuses: str) -> int:
        return sum(trial.status in statuses for trial in self.kept)

    @property
    def left_out_text(self) -> str:
        found = [(self.left_out[reason], words) for reason, words in REASONS.items()]
        return listing(f"{count} {words}" for count, words in found if count)

    @property
    def summary(self) -> list[str]:
        return [
            f"Trials kept: {len(self.kept)} ({self.of_mode(IMAGINED)} imagined, "
            f"{self.of_mode(SPOKEN)} spoken, {self.with_audio} with audio).",
            f"With an eye artefact: {self.of_status(EYES, SUGGESTED_EYES)} "
            f"({self.of_status(SUGGESTED_EYES)} only suggested by the program).",
            f"Left out: {self.left_out_text}.",
        ]

    @property
    def fields(self) -> dict[str, object]:
        return {
            "kept": len(self.kept),
            **{name: self.of_mode(mode) for mode, name in MODES.items()},
            "with_audio": self.with_audio,
            "eyes": self.of_status(EYES, SUGGESTED_EYES),
            "eyes_only_suggested": self.of_status(SUGGESTED_EYES),
            "left_out": {reason: self.left_out[reason] for reason in REASONS},
        }


def counts_lines(counts: Counts) -> Iterator[str]:
    yield from (*counts.summary, "", "code\tword\timagined\tspoken\teye artefact")
    for code, word in sorted({(trial.code, trial.word) for trial in counts.kept}):
        own = Counts([trial for trial in counts.kept if (trial.code, trial.word) == (code, word)])
        numbers = own.of_mode(IMAGINED), own.of_mode(SPOKEN), own.of_status(EYES, SUGGESTED_EYES)
        yield "\t".join(map(str, (code, word, *numbers)))


def equipment_lines(runs: Sequence[SpeechRun]) -> Iterator[str]:
    yield f"EEG: {' '.join(CHANNELS)}, in microvolts, at {SFREQ:g} Hz."
    yield "EEG filters: 2-40 Hz, Kaiser FIRs of orders 1204 and 372, with the delay removed."
    yield "Audio: 44100 Hz, full scale at 1, low-passed at 10 kHz by 12 dB an octave."
    yield from ("", "run\tsource\trecorded at (Hz)\treference\tmains (Hz)\tmicrophone\tsimulated")
    for run in runs:
        info = run.recording.info
        mains = f"{info.mains_hz:g}" if info.mains_hz else "n/a"
        facts = ("yes" if fact else "no" for fact in (run.audio, info.simulated))
        cells = run.name, run.source, f"{info.sfreq:.10g}", info.reference or "n/a", mains, *facts
        yield "\t".join(cells)
    for run in runs:
        if run.bad_channels:
            yield f"Marked bad in {run.name}: {listing(run.bad_channels)}."
