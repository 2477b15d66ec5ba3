"""The mathematics: pure typed functions on numpy and dataclasses. No Flask, SQL or I/O."""
