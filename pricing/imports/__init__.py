"""Price files: file → table → offers → draft change set, and exports."""
