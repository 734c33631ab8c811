"""The summaries of scores and of maps."""

from dataclasses import replace
from typing import Any

from phasewell.gui.language import tr
from phasewell.gui.results.summary import Bar, Chart, Summary, Tone
from phasewell.gui.terms import listed
from phasewell.jobs.evaluate import Evaluated
from phasewell.jobs.map import Mapped

_ALPHA = 0.05
_MOST_RANKED = 6


def of_scores(result: Evaluated) -> Summary:
    """A decoder counts only if it is above chance after Holm's correction."""
    found = result.fields()
    apart = found["by_list"] | found["by_pair"]
    rows = [(f"{title}: ", row) for title, own in apart.items() for row in own["results"]]
    by_list = [row for own in found["by_list"].values() for row in own["results"]]
    judged = by_list or found["results"]
    rows += [("", row) for row in found["results"]]
    passing = [row for row in judged if row["above_chance"] and row["p_holm"] <= _ALPHA]
    best = max(passing or judged, key=lambda row: row["balanced_accuracy"])
    tone: Tone = "good" if passing and not best["confounded"] else "doubtful"
    if not passing:
        verdict = tr("No decoder is shown to be above chance.")
    elif best["confounded"]:
        verdict = tr("The runs differ, and that may not be for their classes.")
    else:
        verdict = tr("%1 tells the classes apart, above chance.", best["decoder"])
    chance = f"{best['chance']:.0%}"
    figures = [
        (f"{best['balanced_accuracy']:.1%}", tr("for %1; chance is %2", best["decoder"], chance)),
        (f"p = {best['p_holm']:.2g}", tr("corrected for the number of tests")),
        (str(best["n_epochs"]), tr("epochs held out")),
    ]
    title = tr("Balanced accuracy, with its 95% interval. The amber mark is chance.")
    return Summary(
        verdict,
        tone,
        figures,
        Chart(title, [_score(whose, row) for whose, row in rows], 1),
        result.remarks,
        facts=[
            (tr("Classes"), listed(found["classes"])),
            (tr("Subjects"), listed(best["subjects"])),
            (tr("Failed"), ", ".join(own.item for own in result.failed)),
        ],
        simulated=found["simulated"],
    )


def of_maps(result: Mapped) -> Summary:
    subjects = result.fields()["results"]
    tested = [own for own in subjects if own["p_value"] is not None]
    differing = [own for own in tested if own["p_value"] <= _ALPHA]
    summary = Summary(
        tr("The maps are made. No contrast was tested."),
        remarks=result.remarks,
        facts=[
            (tr("Classes"), listed(subjects[0]["classes"])),
            (tr("Failed"), ", ".join(own.item for own in result.failed)),
            (tr("Saved as"), str(result.report or "")),
        ],
        simulated=any(own["simulated"] for own in subjects),
    )
    if len(tested) > 1:
        counts = len(differing), len(tested)
        verdict = tr("The phase clusters differ in %1 of %2 subjects, each tested alone.", *counts)
        return replace(summary, verdict=verdict)
    if not tested:
        return summary
    (own,) = tested
    verdict = tr("The phase clusters of the two classes do not differ significantly.")
    if differing and own["confounded"]:
        verdict = tr("The runs differ, and that may not be for their classes.")
    elif differing:
        verdict = tr("The phase clusters of the two classes differ.")
    figures = [
        (f"p = {own['p_value']:.3g}", tr("for the clusters")),
        (str(own["n_tested"]), tr("epochs of each class")),
        (str(own["power_cells"]), tr("cells in which power differs")),
    ]
    bars = [
        Bar(rank["channel"], rank["score"], f"{rank['freq_hz']:.3g} Hz, p = {rank['p_value']:.2g}")
        for rank in own["ranking"][:_MOST_RANKED]
    ]
    sound = differing and not (own["confounded"] or own["over_eyes"])
    chart = Chart(tr("The channels that differ most"), bars)
    tone: Tone = "good" if sound else "doubtful"
    return replace(summary, verdict=verdict, tone=tone, figures=figures, chart=chart)


def _score(whose: str, row: dict[str, Any]) -> Bar:
    text = f"{row['balanced_accuracy']:.1%}, p = {row['p_holm']:.2g}"
    return Bar(
        whose + row["decoder"], row["balanced_accuracy"], text, row["interval"], row["chance"]
    )
