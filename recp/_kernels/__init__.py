"""Compiled inner loops. The tests hold each against a slow twin."""
