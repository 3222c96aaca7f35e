"""The adaptive model: a sparse mixture around one shared trend. See docs/adaptive.md."""
