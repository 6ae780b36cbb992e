"""Choices made from the data where a config is silent."""
