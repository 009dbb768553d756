"""Tables of angle and range, or of x and y, as people and spreadsheets save them. Internal."""
