"""What time with the disease costs and is worth."""
