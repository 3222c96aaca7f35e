"""The adaptive model: a sparse mixture around one shared trend. See docs/evidence/adaptive.md."""
