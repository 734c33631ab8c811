"""Telling a device that loses samples all the time from one that runs slowly.

Both deliver too few samples for the time that passes. `finding.py` weighs the evidence, which is a
counter, the beat of the packets (`packets.py`), the mains line (`mains.py`) or the declared rate.
"""
