"""Results as JSON and as pickles. The formats are described in docs/formats.md."""
