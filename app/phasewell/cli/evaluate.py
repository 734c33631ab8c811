"""`phasewell evaluate`."""

import enum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from phasewell.cli import batches, options, terminal
from phasewell.cli.selecting import selection


class SchemeName(enum.StrEnum):
    within = "within"
    pooled = "pooled"
    leave_subject_out = "leave-subject-out"


def evaluate(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Recordings or BIDS folders.")],
    classes: Annotated[
        str | None, Option(metavar="A,B", help="Events to tell apart.  [default: the protocol's]")
    ] = None,
    decoder: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="One or more, as in riemann,logvar+lda. Repeatable."),
    ] = None,
    test: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Score on this, in place of folds.")
    ] = None,
    scheme: Annotated[
        SchemeName, Option(case_sensitive=False, help="How several subjects are treated.")
    ] = SchemeName.within,
    epoch: Annotated[
        tuple[float, float] | None,
        Option(metavar="START END", help="Seconds from each event.  [default: its own]"),
    ] = None,
    channels: options.Channels = None,
    bad: Annotated[str | None, Option(metavar="A,B", help="Channels to leave out.")] = None,
    refit: Annotated[
        int, Option(metavar="N", min=0, max=100_000, help="Fit again on N permutations, for p.")
    ] = 0,
    unpaired: Annotated[
        bool, Option("--unpaired", help="Compare by Kruskal-Wallis, and not by Friedman.")
    ] = False,
    report: Annotated[Path | None, Option(metavar="OUT.html", help="Write a page.")] = None,
    csv: Annotated[Path | None, Option(metavar="OUT.csv", help="Write the scores.")] = None,
    predictions: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Write each epoch's probabilities.")
    ] = None,
    jobs: Annotated[int, Option(metavar="N", help="Processes at once; -1 for every core.")] = 1,
    crop: options.Crop = None,
    sfreq: options.Sfreq = None,
    json: options.Json = False,
) -> None:
    """Score decoders on epochs that they were not fitted to."""
    from phasewell.analysis.evaluation import report as evaluation_report
    from phasewell.analysis.evaluation import results

    outputs = [
        ("--report", report, batches.HTML),
        ("--csv", csv, batches.CSV),
        ("--predictions", predictions, batches.CSV),
    ]
    batches.check_outputs(outputs, files + (test or []))
    request = results.Request(
        tuple(files),
        tuple(name for text in decoder or [] for name in options.split_names(text, "--decoder")),
        selection(classes, epoch, channels, bad, crop, sfreq),
        tuple(test or []),
        scheme.value,
        refit,
        unpaired,
        jobs,
    )
    with terminal.progress() as show:
        found = results.evaluate(request, partial(show, "Scoring"))
    terminal.warn(found.warnings)
    if report:
        from phasewell.analysis.evaluation.page import save_page

        save_page(found, report)
    if csv:
        evaluation_report.save_scores(found, csv)
    if predictions:
        evaluation_report.save_predictions(found, predictions)
    saved = [f"Saved {path}." for path in (report, csv, predictions) if path]
    fields, lines = evaluation_report.report_fields(found), evaluation_report.report_lines(found)
    batches.show_result(json, (fields, lines + saved), found.failures)
