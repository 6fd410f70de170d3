"""The first page: samples, files, blank scenarios and saved work."""
