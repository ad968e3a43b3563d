"""Agglomerative segmentation."""
