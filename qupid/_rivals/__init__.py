"""The methods that the studies set beside ours."""
