"""The default scan: intervals of every length, each measured against what chance gives there."""
