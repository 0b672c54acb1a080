"""A log folder as a campaign's only writer sees it."""
