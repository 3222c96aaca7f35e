"""Meetings stored in the user's data folder, and who may see them."""
