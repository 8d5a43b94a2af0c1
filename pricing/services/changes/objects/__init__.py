"""Changes to anything but offers: recording them, their conflicts, writing them, and their words."""
