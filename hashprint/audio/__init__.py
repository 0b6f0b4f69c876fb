"""From files to samples, and back."""
