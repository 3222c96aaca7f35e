"""Compiled pieces that the samplers of all models share."""
