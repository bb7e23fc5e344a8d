"""Intent to wheels: motion, assistance, safety, odometry and bases."""
