"""Choosing a protocol, and seeing what it does before anyone sits down."""
