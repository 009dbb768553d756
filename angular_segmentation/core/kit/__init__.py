"""Memory, sorting and geometry. Nothing here knows of scans."""
