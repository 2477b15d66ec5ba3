"""Guidance on a walk. The next step is a pure function of the route and what was recorded."""
