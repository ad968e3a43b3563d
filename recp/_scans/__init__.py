"""Scanning a segment for its best cut, testing that by permutation, and locating it."""
