"""From blobs to identities and their states."""
