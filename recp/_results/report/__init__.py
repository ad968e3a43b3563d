"""Findings as text, tables and plots."""
