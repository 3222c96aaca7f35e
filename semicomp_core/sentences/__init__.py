"""Plain sentences made from a result. Whoever shows them must escape them."""
