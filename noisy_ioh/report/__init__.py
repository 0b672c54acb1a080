"""Tables, figures and the HTML page, computed from logs alone."""
