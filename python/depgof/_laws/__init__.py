"""Every kind of law behind `Law`, and every kind of family behind `Family`."""
