"""The summaries of describing, reviewing, converting and exporting recordings."""

from phasewell.gui.language import retold, tr
from phasewell.gui.results.summary import Pairs, Summary, counts_chart
from phasewell.gui.terms import clock_text, listed, term
from phasewell.jobs.convert import Converted
from phasewell.jobs.describe import MOST_CHANNELS_LISTED, Described
from phasewell.jobs.export import Exported
from phasewell.jobs.review import Reviewed

_LENGTH_OF_DATE_AND_TIME = len("2000-01-01T00:00:00")


def of_description(result: Described) -> Summary:
    is_whole = not result.lost_samples and not result.warnings
    if is_whole:
        verdict = tr("The recording opens whole.")
    else:
        verdict = tr("The recording opens, with reservations.")
    started = (result.started or "")[:_LENGTH_OF_DATE_AND_TIME].replace("T", " ")
    return Summary(
        verdict,
        "good" if is_whole else "doubtful",
        figures=[*_size_figures(result), (str(result.lost_samples), tr("samples lost"))],
        chart=counts_chart(tr("Events"), result.events),
        facts=[
            (tr("Started"), started),
            (tr("Channels"), listed(result.channels, MOST_CHANNELS_LISTED)),
            (tr("Other channels"), ", ".join(result.other_channels)),
            (tr("Reference"), retold(result.reference or "")),
            (tr("Low-pass"), _hertz(result.lowpass_hz)),
            (tr("Mains"), _hertz(result.mains_hz)),
            (tr("BCI2000 states"), ", ".join(result.states)),
        ],
        simulated=result.simulated,
    )


def of_review(result: Reviewed) -> Summary:
    n_left = result.trials.get("suggested-eyes", 0)
    if n_left:
        verdict = tr("Suggested blinks still to review: {count}.", count=n_left)
    else:
        verdict = tr("No suggested blink is left to review.")
    by_status = {term(status): count for status, count in result.trials.items()}
    return Summary(
        verdict,
        "doubtful" if n_left else "good",
        figures=[
            (str(result.n_changes), tr("changes saved")),
            (str(sum(result.trials.values())), tr("trials")),
        ],
        chart=counts_chart(tr("Trials"), by_status),
    )


def of_conversion(result: Converted) -> Summary:
    return Summary(
        tr("Saved as {format}.", format=result.format),
        "good",
        figures=[*_size_figures(result), (str(sum(result.events.values())), tr("events"))],
        facts=[(tr("Saved as"), "\n".join(map(str, result.files)))],
        simulated=result.simulated,
    )


def of_export(result: Exported) -> Summary:
    figures = [(str(result.n_runs), tr("runs"))]
    if trials := result.trials:
        figures += [
            (str(trials.kept), tr("trials kept")),
            (str(trials.eyes), tr("of them with an eye artefact")),
            (str(sum(trials.left_out.values())), tr("left out, with practice")),
        ]
    figures.append((str(result.unreviewed), tr("suggestions that nobody reviewed")))
    return Summary(
        tr("Subject {subject} is exported.", subject=result.subject),
        "doubtful" if result.unreviewed else "good",
        figures=figures,
        remarks=result.remarks,
        facts=[(tr("Saved in"), str(result.saved))],
        simulated=result.simulated,
    )


def _size_figures(result: Described | Converted) -> Pairs:
    return [
        (clock_text(result.n_samples / result.sfreq), tr("of signal")),
        (str(len(result.channels)), tr("channels at {rate}", rate=_hertz(result.sfreq))),
    ]


def _hertz(rate: float | None) -> str:
    return f"{rate:g} Hz" if rate else ""
