"""The detectors. Each one's ``api.py`` is its public function."""
