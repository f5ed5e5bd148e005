"""The null laws. Each turns a calibrated process into p-values."""
