"""The dynamic programmes that ecp offers: cp3o, and kernel change point analysis."""
