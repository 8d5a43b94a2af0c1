"""The effect of a change set, on its page and as files."""
