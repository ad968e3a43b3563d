"""The command line. It calls the detectors and holds no statistics."""
