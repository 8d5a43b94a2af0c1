"""An uploaded file on its way in, for the admin and the API."""
