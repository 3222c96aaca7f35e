"""The unit of the times, and whether the two times of a patient were derived alike."""
