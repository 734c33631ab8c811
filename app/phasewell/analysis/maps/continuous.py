"""The TFT map of the start of a recording, with no epochs: what the console would have shown."""

import math
from dataclasses import replace

import numpy as np

from phasewell.analysis.maps.spool import read_padded
from phasewell.analysis.maps.study import Study
from phasewell.arrays import Clusters, Flags, Floats, Signal
from phasewell.dsp.chain import ClusterChain, Summary
from phasewell.dsp.maps.itft import itft, members_of
from phasewell.dsp.maps.tft import consensus_groups, pair_counts
from phasewell.recording.base import joins_as_gaps

N_WINDOWS = 16
"""The most windows that the map shows."""


def opening_tft(study: Study, level: int, summary: Summary) -> tuple[Floats, Flags]:
    """Map the first recording's opening windows, from where all the wavelets fit.

    Returns the windows' edges in seconds, and labels (frequencies, windows, channels, members).
    """
    run = replace(study.runs[0], recording=joins_as_gaps(study.runs[0].recording))
    window = study.window
    # Windows are numbered from the recording's first sample. A very short run shows its last.
    stop_window = math.ceil(run.span.stop / window)
    first_window = min(math.ceil((run.span.start + study.reach) / window), stop_window - 1)
    n_windows = min(N_WINDOWS, stop_window - first_window)

    settings = replace(study.settings, threshold=study.thresholds[level])
    chain = ClusterChain(settings, study.sfreq, run.channels)
    stop = (first_window + n_windows) * window + study.reach
    data = read_padded(run, run.span.start, stop, around=run.span.start)
    labels = []
    for row, delay in zip(_cluster(chain, data), chain.delays, strict=True):
        # The first window may begin before the run does, so a window of no clusters goes in front.
        by_sample = np.pad(row.T, ((window, 0), (0, 0)), constant_values=-1)
        start = window + first_window * window - run.span.start + delay
        shown = by_sample[start : start + n_windows * window]
        labels.append(_window_labels(shown, window, summary, study.plan.rho))
    edges_s = (first_window + np.arange(n_windows + 1)) * window / study.sfreq
    return edges_s, np.array(labels)


def _cluster(chain: ClusterChain, data: Signal) -> Clusters:
    """Pass the data through the chain in blocks, giving (frequencies, channels, samples)."""
    blocks = []
    for at in range(0, data.shape[1], chain.best_block):
        _, clusters = chain.process(data[:, at : at + chain.best_block])
        blocks.append(clusters)
    return np.concatenate(blocks, axis=2)


def _window_labels(clusters: Clusters, window: int, summary: Summary, rho: float) -> Flags:
    """Summarise whole windows of (samples, channels) as labels (windows, channels, members)."""
    if summary == "mode":
        return itft(clusters[np.newaxis], window, rho)  # The iTFT of one epoch is its mode.
    by_window = clusters.reshape(-1, window, clusters.shape[1])
    counts = pair_counts(by_window).astype(np.int64)
    groups = [consensus_groups(window_counts, window, rho) for window_counts in counts]
    return members_of(np.array(groups))
