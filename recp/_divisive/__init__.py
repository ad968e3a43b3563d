"""Divisive segmentation."""
