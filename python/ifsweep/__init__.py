"""Read ifsweep's transfer-function tables.

Times are in ms, voltages in mV and rates in Hz. sigma is the standard deviation of the free membrane potential with
white noise; the sigma of Brunel, NNMT and NEST is sqrt(2) times larger.
"""

from ._dataframe import open_dataframe
from ._dataset import open
from ._neurolib import to_neurolib
from ._sigma import sigma_from_brunel, sigma_to_brunel

__all__ = ["open", "open_dataframe", "sigma_from_brunel", "sigma_to_brunel", "to_neurolib"]
