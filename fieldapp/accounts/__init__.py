"""Who may use the central server: people with a password, and tablets with a token."""
