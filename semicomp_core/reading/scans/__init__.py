"""When patients were assessed for progression. See docs/reference/scans.md."""
