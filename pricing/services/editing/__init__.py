"""From a merchandiser's edits to a change set: by form, in the grid, in bulk, or to fix a gap."""
