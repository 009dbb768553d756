"""Finding a dock of known outline: propose poses, fit them, and weigh them against rivals."""
