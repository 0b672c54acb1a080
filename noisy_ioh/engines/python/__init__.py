"""The engine that runs anything. It is the definition that the compiled one matches."""
