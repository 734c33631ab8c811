"""The summaries of scores and of maps."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.gui.language import tr
from phasewell.gui.results.summary import Bar, Chart, PairHead, Summary
from phasewell.gui.terms import listed, term
from phasewell.jobs.evaluate import DecoderScore, Evaluated
from phasewell.jobs.interface.results import Failed
from phasewell.jobs.maps.result import ChannelPair, Mapped, SubjectMaps, WholeEpoch
from phasewell.stream.channels.pair_layout import Arc


def of_scores(result: Evaluated) -> Summary:
    verdict = result.verdict()
    best = verdict.best
    figures = [
        (
            f"{best.balanced_accuracy:.1%}",
            tr("for {decoder}; chance is {chance:.0%}", decoder=best.decoder, chance=best.chance),
        ),
        (f"p = {best.p_holm:.2g}", tr("corrected for the number of tests")),
        (str(best.n_epochs), tr("epochs held out")),
    ]
    bars = []
    for title, subset in (result.by_list | result.by_pair).items():
        bars += [_score_bar(f"{title}: {score.decoder}", score) for score in subset.results]
    bars += [_score_bar(score.decoder, score) for score in result.results]
    title = tr("Balanced accuracy, with its 95% interval. The amber mark is chance.")
    return Summary(
        verdict.sentence,
        verdict.tone,
        figures=figures,
        chart=Chart(title, bars, top=1),
        remarks=result.remarks,
        facts=[
            (tr("Classes"), listed(result.classes)),
            (tr("Subjects"), listed(best.subjects)),
            _failed_fact(result.failed),
        ],
        simulated=result.simulated,
    )


def of_maps(result: Mapped) -> Summary:
    """Sum up maps. A contrast, of a group or of one subject, leads with its strongest pairs."""
    verdict = result.verdict()
    first = result.results[0]
    summary = Summary(
        verdict.sentence,
        verdict.tone,
        remarks=result.remarks,
        facts=[
            (tr("Classes"), listed(first.classes)),
            (tr("Reference"), term(first.reference)),
            _failed_fact(result.failed),
            (tr("Saved as"), str(result.report or "")),
        ],
        simulated=any(subject.simulated for subject in result.results),
    )
    tested = [subject for subject in result.results if subject.whole_epoch]
    if group := result.group_pairs():
        return _with_pairs(summary, group, tested[0], (str(len(tested)), tr("subjects tested")))
    if len(tested) == 1 and tested[0].whole_epoch:
        count = str(tested[0].n_tested), tr("epochs of each class")
        return _with_pairs(summary, tested[0].whole_epoch, tested[0], count)
    return summary


def _score_bar(name: str, score: DecoderScore) -> Bar:
    text = f"{score.balanced_accuracy:.1%}, p = {score.p_holm:.2g}"
    return Bar(name, score.balanced_accuracy, text, interval=score.interval, chance=score.chance)


def _with_pairs(
    summary: Summary, test: WholeEpoch, subject: SubjectMaps, count: tuple[str, str]
) -> Summary:
    """Add a test's figures and pairs. `subject` gives the classes and the channels."""
    figures = [
        (f"p = {test.p_value:.3g}", tr("for the clusters, over the whole epoch")),
        count,
        (str(test.n_passing), tr("pairs that pass")),
    ]
    if not test.pairs:
        return replace(summary, figures=figures)
    classes = subject.classes
    head = PairHead(
        title=tr("The strongest pairs, seen from above"),
        channels=subject.channels,
        arcs=[Arc(pair.channels, classes.index(pair.more_in), pair.passes) for pair in test.pairs],
        class_meanings=[tr("Together more in {name}", name=name) for name in classes],
        dashed_meaning=tr("Does not pass the test"),
    )
    chart = Chart(
        tr("How much more time together, in percentage points, with 95% intervals"),
        [_pair_bar(pair) for pair in test.pairs],
        top=max(pair.interval[1] for pair in test.pairs),
    )
    # The remarks begin with the verdict in full, and then say how large the strongest pair is.
    in_full, lead, *others = summary.remarks
    return replace(
        summary,
        lead=lead,
        figures=figures,
        head=head,
        chart=chart,
        remarks=[in_full, *others],
        facts=[*(_pair_fact(pair, classes) for pair in test.pairs), *summary.facts],
    )


def _pair_name(pair: ChannelPair) -> str:
    return f"{'–'.join(pair.channels)}, {pair.freq_hz:.3g} Hz"


def _pair_bar(pair: ChannelPair) -> Bar:
    low, high = pair.interval
    text = (
        f"{100 * pair.difference:.1f} [{100 * low:z.1f}, {100 * high:.1f}], p = {pair.p_value:.2g}"
    )
    name = tr("{pair}, more in {name}", pair=_pair_name(pair), name=pair.more_in)
    return Bar(name, pair.difference, text, interval=(low, high))


def _pair_fact(pair: ChannelPair, classes: Sequence[str]) -> tuple[str, str]:
    """Give a pair's time together, beside the two things that may explain it."""
    one_db, other_db = ("–" if change is None else f"{change:+z.1f}" for change in pair.power_db)
    text = tr(
        "{first} against {second}: together {first_share:.1%} against {second_share:.1%}; power "
        "{one_db} and {other_db} dB; wPLI {first_wpli:.2f} against {second_wpli:.2f}",
        first=classes[0],
        second=classes[1],
        first_share=pair.shares[0],
        second_share=pair.shares[1],
        one_db=one_db,
        other_db=other_db,
        first_wpli=pair.wpli[0],
        second_wpli=pair.wpli[1],
    )
    return _pair_name(pair), text


def _failed_fact(failed: Sequence[Failed]) -> tuple[str, str]:
    return tr("Failed"), ", ".join(failure.item for failure in failed)
