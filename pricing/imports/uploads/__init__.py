"""An uploaded price file on its way in, for the admin and the API."""
