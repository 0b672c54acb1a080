"""IOH log files. Nothing here knows of engines or plugins."""
