"""Computing the missing runs, on this machine or on a cluster."""
