"""Changes to offers: validating them, creating what they need, writing them, and publishing them."""
