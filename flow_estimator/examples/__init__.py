"""The demos, the simulated vehicle's node and two planners to copy."""
