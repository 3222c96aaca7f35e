"""One file for each part of the document. `outline` has their order."""
