"""Price lists: their settings, where they are used, and what the optimizer makes of their offers."""
