"""The window in which a recording's trials are looked over and marked."""
