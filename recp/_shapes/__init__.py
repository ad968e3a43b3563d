"""Recordings that repeat a shape, such as a gait or a heartbeat, whose items are whole cycles."""
