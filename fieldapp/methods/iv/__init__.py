"""A module's power at standard test conditions (STC), from I-V curves traced in the sun."""
