"""The search of the papers and of ecp: one view, and one cut at a time."""
