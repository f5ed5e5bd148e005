"""The laws, cdfs and recordings that a caller gives."""
