"""Keeping the windows' catalogues in step with the source."""
