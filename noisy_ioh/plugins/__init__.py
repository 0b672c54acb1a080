"""From plugins and specs to operators."""
