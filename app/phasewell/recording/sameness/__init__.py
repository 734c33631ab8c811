"""Telling by the signal whether recordings hold the same samples, so that none counts twice.

`fingerprint` makes keys of a signal. `overlaps` looks for equal keys and compares the samples
there. `processed` knows a filtered or resampled copy. `counting` decides what a job does about
them, and `amendment` does it. `sketch` is what a model keeps of the samples that it was trained on.
"""
