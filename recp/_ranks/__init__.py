"""From rows to ranks, and from ranks to the views that detectors scan."""
