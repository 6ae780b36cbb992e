"""From samples to a licit variogram model. The names in `__all__` are public; every submodule is private."""
