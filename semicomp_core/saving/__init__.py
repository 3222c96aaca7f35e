"""The saved analysis: one file that reopens with the same numbers.

See docs/reference/saved_analyses.md.
"""
