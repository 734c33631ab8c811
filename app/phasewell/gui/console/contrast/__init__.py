"""The console's panel of the running contrast."""
