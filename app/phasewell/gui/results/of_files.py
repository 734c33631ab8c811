"""The summaries of describing, reviewing, converting and exporting recordings."""

from typing import Any

from phasewell.gui.language import retold, tr
from phasewell.gui.results.summary import Bar, Chart, Pairs, Summary
from phasewell.gui.terms import clock_text, listed, term
from phasewell.jobs.convert import Converted
from phasewell.jobs.describe import Described
from phasewell.jobs.export import Exported
from phasewell.jobs.review import Reviewed


def of_description(result: Described) -> Summary:
    found = result.fields()
    is_whole = not (found["lost_samples"] or found["warnings"])
    bars = [Bar(label, count, str(count)) for label, count in result.events.items()]
    return Summary(
        tr("The recording opens whole." if is_whole else "The recording opens, with reservations."),
        "good" if is_whole else "doubtful",
        [*_size(found), (str(found["lost_samples"]), tr("samples lost"))],
        Chart(tr("Events"), bars),
        facts=[
            (tr("Started"), (found["started"] or "")[:19].replace("T", " ")),
            (tr("Channels"), listed(result.channels, 300)),
            (tr("Other channels"), ", ".join(found["other_channels"])),
            (tr("Reference"), retold(found["reference"] or "")),
            (tr("Low-pass"), _hertz(found["lowpass_hz"])),
            (tr("Mains"), _hertz(found["mains_hz"])),
            (tr("BCI2000 states"), ", ".join(found["states"])),
        ],
        simulated=found["simulated"],
    )


def of_review(result: Reviewed) -> Summary:
    left = result.trials.get("suggested-eyes", 0)
    verdict = tr(
        "Suggested blinks still to review: %1."
        if left
        else "No suggested blink is left to review.",
        left,
    )
    bars = [Bar(term(status), count, str(count)) for status, count in result.trials.items()]
    figures = [
        (str(result.n_changes), tr("changes saved")),
        (str(sum(result.trials.values())), tr("trials")),
    ]
    return Summary(verdict, "doubtful" if left else "good", figures, Chart(tr("Trials"), bars))


def of_conversion(result: Converted) -> Summary:
    found = result.fields()
    return Summary(
        tr("Saved as %1.", found["format"]),
        "good",
        [*_size(found), (str(sum(found["events"].values())), tr("events"))],
        facts=[(tr("Saved as"), "\n".join(map(str, result.files)))],
        simulated=found["simulated"],
    )


def of_export(result: Exported) -> Summary:
    found = result.fields()
    figures, left = [(str(found["n_runs"]), tr("runs"))], found["unreviewed"]
    if trials := found["trials"]:
        figures += [
            (str(trials["kept"]), tr("trials kept")),
            (str(trials["eyes"]), tr("of them with an eye artefact")),
            (str(sum(trials["left_out"].values())), tr("left out, with practice")),
        ]
    return Summary(
        tr("Subject %1 is exported.", found["subject"]),
        "doubtful" if left else "good",
        [*figures, (str(left), tr("suggestions that nobody reviewed"))],
        facts=[(tr("Saved in"), str(result.saved))],
        simulated=found["simulated"],
    )


def _size(found: dict[str, Any]) -> Pairs:
    return [
        (clock_text(found["n_samples"] / found["sfreq"]), tr("of signal")),
        (str(len(found["channels"])), tr("channels at %1", _hertz(found["sfreq"]))),
    ]


def _hertz(rate: float | None) -> str:
    return f"{rate:g} Hz" if rate else ""
