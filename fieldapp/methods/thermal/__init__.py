"""The kind of fault in a module, and the watts it costs, from its temperatures."""
