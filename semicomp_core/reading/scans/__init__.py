"""When patients were assessed for progression. See docs/scans.md."""
