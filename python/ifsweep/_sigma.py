"""The two conventions for the strength of the noise."""

import math
from typing import TypeVar, cast

Values = TypeVar("Values")


def sigma_from_brunel(sigma: Values) -> Values:
    """Convert the sigma of Brunel, NNMT and NEST, as a number or an array, to ifsweep's."""
    return cast(Values, cast(float, sigma) / math.sqrt(2))


def sigma_to_brunel(sigma: Values) -> Values:
    """Convert ifsweep's sigma, as a number or an array, to that of Brunel, NNMT and NEST."""
    return cast(Values, cast(float, sigma) * math.sqrt(2))
