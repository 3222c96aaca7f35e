"""The steps of the adaptive model's sampler, compiled."""
