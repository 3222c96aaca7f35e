"""The paper's model (Section 4), and its Naive comparator. See docs/evidence/method.md."""
