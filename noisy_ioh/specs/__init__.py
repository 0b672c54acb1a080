"""What users type: specs, expressions in n and lists of numbers."""
