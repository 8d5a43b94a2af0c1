"""Price change notices as a download: its files, and the job that makes it."""
