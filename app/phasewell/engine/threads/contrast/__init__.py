"""The running contrast in the live path: from events and clusters to what the console shows."""
