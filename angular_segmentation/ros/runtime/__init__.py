"""What the nodes share: process, lifecycle, parameters and diagnostics."""
