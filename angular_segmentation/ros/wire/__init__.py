"""What goes over the wire: the messages, and their bytes."""
