"""The whole effect of a change set: working it out, keeping it, and the risks that it shows."""
