"""Bai and Perron's least-squares partitions."""
