"""scripts/demo, and its isolation from robots. Nothing else in the package uses it."""
