"""What people changed, grouped and put into words."""
