"""The simulation study of the paper's Section 5, and more. See docs/evidence/study.md."""
