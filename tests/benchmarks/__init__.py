"""`make bench`: each piece of work beside its baseline, in one run. docs/development.md has the method."""
