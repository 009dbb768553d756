"""The offline tool and its readers."""
