"""The steps of Appendix A2, compiled. `iteration` calls them in order."""
