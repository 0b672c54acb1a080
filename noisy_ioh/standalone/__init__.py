"""What works on ioh's own objects, without a campaign."""
