"""The data folder as subjects, sittings, runs and models."""
