"""Our problems and algorithms as ioh's own objects, and other people's optimizers as our runs."""
