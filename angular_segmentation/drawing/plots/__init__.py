"""Pictures of scans. They need no display, and leave Matplotlib's global state alone."""

from .picture import Picture, save_scan
from .view import View

__all__ = ["Picture", "View", "save_scan"]
