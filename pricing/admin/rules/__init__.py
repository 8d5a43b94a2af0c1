"""Price rules: the editor, and the trial beside it."""
