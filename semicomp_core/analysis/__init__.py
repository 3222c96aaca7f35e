"""A fit, its result, and what people believe and record about it."""
