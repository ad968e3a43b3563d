"""The command line. It calls the public functions and holds no statistics."""
