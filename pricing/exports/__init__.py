"""Files on their way out: offers, templates, and the CSV and XLSX that they are written as."""
