"""Text, HTML and figures, from plain arrays and labels."""
