"""Two kernels for the (1+1) EA on LeadingOnes and OneMax, written for speed alone."""
