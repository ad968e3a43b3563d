"""Two-sample statistics, and the detector that slides them along a series."""
