"""The summaries of the jobs that have a console."""

from dataclasses import replace

from phasewell.gui.console.contrast.words import pair_in_full
from phasewell.gui.language import retold, tr
from phasewell.gui.results.of_models import of_switch
from phasewell.gui.results.of_progress import with_progress
from phasewell.gui.results.summary import Pairs, Summary, counts_chart
from phasewell.gui.terms import clock_text
from phasewell.jobs.live.results import Conducted, ContrastLink, Scored, Watched
from phasewell.jobs.replay import Replayed
from phasewell.messages import Message

_MOST_PAIRS = 3
_SIGNAL_LOST = Message("Some of the signal was lost. Its gaps are marked.")


def of_watching(result: Watched) -> Summary:
    """Sum up any live job. Where a model was tried against the events, that is the verdict."""
    summary = _of_signal(result)
    if isinstance(result, Scored) and result.trained_on_this_file:
        no_test = tr(
            "The model was trained on these samples or on a file of this name, so this is no test."
        )
        summary = replace(summary, cautions=[no_test, *summary.cautions])
    if isinstance(result, Scored) and result.n_trials:
        verdict = tr(
            "The switch hit {n_hits} of {n_trials} attempts.",
            n_hits=result.n_hits,
            n_trials=result.n_trials,
        )
        return replace(summary, verdict=verdict, tone="plain", figures=_switch_figures(result))
    if isinstance(result, Replayed) and result.balanced_accuracy is not None:
        verdict = tr(
            "The decoder scored {accuracy:.0%}, where chance is {chance:.0%}.",
            accuracy=result.balanced_accuracy,
            chance=1 / len(result.classes),
        )
        figures = [(str(len(result.predictions)), tr("predictions")), *summary.figures]
        return replace(summary, verdict=verdict, tone="plain", figures=figures)
    return summary


def of_sitting(result: Conducted) -> Summary:
    """Sum up a sitting: by a switch that it trained or tested, its feedback, or its trials."""
    result = _with_earlier_runs(result)
    watched = of_watching(result)
    watched = replace(watched, facts=[*_response_facts(result), *watched.facts])
    cautions: list[str] = []
    if result.lost_samples:
        cautions.append(_SIGNAL_LOST)
    if result.sound_underflows:
        cautions.append(tr("The sound ran dry, so some cues were late."))
    cautions += watched.cautions
    if result.trained:
        return replace(of_switch(result.trained), cautions=cautions)
    if result.complete and result.n_trials:
        return replace(watched, cautions=cautions)

    if not result.complete:
        verdict = tr("The sitting was stopped before its end.")
    elif result.skipped_runs:
        verdict = tr("The sitting is over. Runs skipped: {count}.", count=result.skipped_runs)
    else:
        verdict = tr("The sitting is complete.")
    if result.progress:
        if not result.complete or result.skipped_runs:
            cautions.insert(0, verdict)
        return with_progress(replace(watched, cautions=cautions), result.progress)
    is_flawless = result.complete and not cautions and not result.skipped_runs
    return replace(
        watched,
        verdict=verdict,
        tone="good" if is_flawless else "doubtful",
        figures=[(str(sum(result.good_trials.values())), tr("good trials")), *watched.figures],
        chart=counts_chart(tr("Good trials of each kind"), result.good_trials),
        cautions=cautions,
    )


def of_rehearsal(result: Conducted) -> Summary:
    verdict = tr("The rehearsal is over, and nothing was kept.")
    summary = of_sitting(result)
    if result.progress:
        summary = replace(summary, tone="plain", remarks=[summary.verdict, *summary.remarks])
    return replace(summary, verdict=verdict, facts=())


def _with_earlier_runs(result: Conducted) -> Conducted:
    """Count in what a sitting had recorded before it was resumed."""
    if result.earlier is None:
        return result
    of_whole_sitting = {
        "recordings": result.all_recordings,
        "n_samples": result.n_samples + round(result.earlier.duration_s * result.sfreq),
        "lost_samples": result.lost_samples + result.earlier.lost_samples,
        "earlier": None,
    }
    return result.model_copy(update=of_whole_sitting)


def _response_facts(result: Conducted) -> Pairs:
    responses = result.responses
    if responses is None:
        return []
    counts = []
    if responses.right or responses.wrong or responses.missed or responses.withheld:
        scored = tr(
            "right: {right}, wrong: {wrong}, missed: {missed}",
            right=responses.right,
            wrong=responses.wrong,
            missed=responses.missed,
        )
        counts.append(scored)
    if responses.withheld:
        counts.append(tr("rightly withheld: {count}", count=responses.withheld))
    if responses.unscored:
        counts.append(tr("not scored: {count}", count=responses.unscored))
    median = "" if responses.median_s is None else f"{1000 * responses.median_s:.0f} ms"
    return [(tr("Key responses"), ", ".join(counts)), (tr("Median response time"), median)]


def _of_signal(result: Watched) -> Summary:
    """Sum up how much signal there was, and whether any was lost."""
    verdict: str
    if result.lost_samples:
        verdict = _SIGNAL_LOST
    elif result.recordings:
        verdict = tr("Recorded, with nothing lost.")
    else:
        verdict = tr("No signal was lost.")
    figures = [(clock_text(result.n_samples / result.sfreq), tr("of signal")), _lost_figure(result)]
    if result.activations:
        figures.append((str(len(result.activations)), tr("activations")))
    folder = str(result.recordings[0].parent) if result.recordings else ""
    return Summary(
        verdict,
        "doubtful" if result.lost_samples else "good",
        figures=figures,
        cautions=result.remarks,
        facts=[
            (tr("Marked as bad"), ", ".join(result.bad_channels)),
            (tr("Spelled"), _spelled(result)),
            *_contrast_facts(result),
            *_replayed_signals(result),
            (tr("Saved in"), folder),
        ],
        simulated=result.simulated,
    )


def _replayed_signals(result: Watched) -> Pairs:
    if not isinstance(result, Replayed):
        return []
    return [
        (tr("Live signals"), ", ".join(result.signals)),
        (tr("Stored values"), tr("Repeated exactly") if result.signals_repeated else ""),
        (tr("Signals saved as"), str(result.saved_signals or "")),
    ]


def _switch_figures(result: Scored) -> Pairs:
    figures = [(str(result.n_false), tr("false activations"))]
    if result.false_per_minute is not None:
        figures.append((f"{result.false_per_minute:.1f}", tr("false a minute")))
    if result.median_latency_s is not None:
        figures.append((f"{result.median_latency_s:.1f} s", tr("to fire, at the median")))
    return [*figures, _lost_figure(result)]


def _lost_figure(result: Watched) -> tuple[str, str]:
    return str(result.lost_samples), tr("samples lost")


def _contrast_facts(result: Watched) -> Pairs:
    if result.contrast is None:
        return []
    classes = result.contrast.classes
    sentences = [result.contrast.verdict, *result.contrast.warnings]
    pairs = [_pair_text(pair, classes) for pair in result.contrast.pairs[:_MOST_PAIRS]]
    return [
        (tr("Running contrast"), " ".join(map(retold, sentences))),
        (tr("Strongest pairs"), "\n".join(pairs)),
    ]


def _pair_text(pair: ContrastLink, classes: list[str]) -> str:
    return pair_in_full(
        "–".join(pair.channels),
        pair.freq_hz,
        pair.z,
        more=(pair.more_in, pair.shares[classes.index(pair.more_in)]),
        less=(pair.less_in, pair.shares[classes.index(pair.less_in)]),
        passes=pair.passes,
    )


def _spelled(result: Watched) -> str:
    if isinstance(result, Conducted):
        return result.spelled
    if isinstance(result, Replayed):
        return result.text or ""
    return ""
