"""The steps from each older format of the store to the next."""
