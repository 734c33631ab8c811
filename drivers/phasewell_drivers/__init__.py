"""Sources and outputs that ship with Phasewell. Each is found through an entry point."""
