"""The ways of finding tracks. Each reports what it measured, and knows no odds and no other source."""
