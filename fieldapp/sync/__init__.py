"""Copy records and attachments between tablets and the server. See docs/sync-protocol.md."""
