"""The background of a series, averaged over a bank of spectra. Only `api` is called."""
