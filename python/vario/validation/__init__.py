"""Judging a model by how it predicts."""
