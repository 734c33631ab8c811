"""The help that F1 opens. Its pages are beside it, so it needs no network."""
