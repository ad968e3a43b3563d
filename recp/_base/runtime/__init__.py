"""Threads, progress, memory and warnings: how a run behaves, not what it computes."""
