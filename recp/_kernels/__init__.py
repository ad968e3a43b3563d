"""Compiled inner loops. Each has a slow twin in ``tests/naive.py``."""
