"""What a file holds, where a config does not say: which table has the samples, and what each of its columns is.

`choice` fills in the keys of `[data]`, from `coordinates` and `variable`; `hole_files` sorts the tables of drillholes.
They judge by a `glance` at the first rows: by the columns' `names`, their `values`, and the `stacks` that rows make.
"""

from vario.auto.columns.choice import Stated, categories_in, choose_columns

__all__ = ["Stated", "categories_in", "choose_columns"]
