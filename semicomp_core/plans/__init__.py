"""Analysis plans: their keys, their text, and how their files are read. Nothing here fits."""
