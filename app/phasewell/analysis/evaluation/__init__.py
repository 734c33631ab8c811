"""Scoring decoders without leaks, comparing them, and reporting what came out."""
