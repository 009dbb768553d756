"""The paper's linear-time DBSCAN, for the stages and for NumPy arrays."""
