"""The run that a compiled algorithm talks to, for any problem and any compiled operator."""
