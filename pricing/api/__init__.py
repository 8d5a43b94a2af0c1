"""/api/v1/: a thin door onto the services."""
