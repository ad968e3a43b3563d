"""How long the blocks must be that the papers' statistics permute, and when none is enough."""
