"""Measures fnls against its rivals and its floor."""
