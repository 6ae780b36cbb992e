"""The nugget and the down-hole range from the variances of composites.

After Machuca Mory and Deutsch, "Inference of the Nugget Effect and Variogram Range with Sample Compositing".
"""

from vario.compositing_nugget.estimate import nugget
from vario.compositing_nugget.result import Nugget

__all__ = ["Nugget", "nugget"]
