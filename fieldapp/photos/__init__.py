"""Photos of walks, readings and findings."""
