"""What each command does: from a config to an `Outcome`, with no printing and no writing."""
