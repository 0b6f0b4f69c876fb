"""From samples to spectrograms and what is derived from them."""
