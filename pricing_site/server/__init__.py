"""The production server: gunicorn and the job workers, under one supervisor."""
