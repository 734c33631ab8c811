"""The start window. Each job is a form that becomes a command, which runs in its own process."""
