"""Fieldapp finds dead and weak strings in a solar plant.

The public surface is the command line, the HTTP API and the sync protocol. The Python modules
are internal.
"""

__version__ = "1.0.0"
