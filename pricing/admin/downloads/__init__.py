"""The files that the admin gives out: exports, templates, and an upload's bad rows."""
