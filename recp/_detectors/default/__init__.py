"""What the detectors do with ``ranks="auto"``: test against a background, and describe regimes."""
