"""How right the library is."""
