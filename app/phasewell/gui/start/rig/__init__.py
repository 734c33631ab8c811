"""Making and changing a rig file in a form."""
