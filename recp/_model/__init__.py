"""The background of a series, averaged over a bank of spectra. Only `api.fit` is called."""
