"""Links between a monthly environmental series and a stock."""

from stockbook.environment.covariate import fit_production
from stockbook.environment.links import fit_link
from stockbook.environment.scanning import scan
from stockbook.environment.seasons import seasonal_anomaly, seasonal_mean
from stockbook.environment.upwelling import ekman_upwelling

__all__ = [
    "ekman_upwelling",
    "fit_link",
    "fit_production",
    "scan",
    "seasonal_anomaly",
    "seasonal_mean",
]
