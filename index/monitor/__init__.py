"""Following the library's tracks through a long recording."""
