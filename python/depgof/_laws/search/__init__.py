"""The general fit: a search for the maximum of the likelihood that suits any family."""
