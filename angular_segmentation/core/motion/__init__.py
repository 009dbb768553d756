"""What a `Tracker` adds to the segmenter: motion, the timing of the sweep, and walls that last."""
