"""What each edit did to the figures that matter."""
