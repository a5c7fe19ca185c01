"""Links between a monthly environmental series and a stock."""

from stockbook.environment.covariate import fit_production
from stockbook.environment.links import fit_link
from stockbook.environment.scanning import scan
from stockbook.environment.seasons import seasonal_anomaly, seasonal_mean

__all__ = ["fit_link", "fit_production", "scan", "seasonal_anomaly", "seasonal_mean"]
