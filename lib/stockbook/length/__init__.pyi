from .curve import catch_curve as catch_curve
from .jones import cohort_analysis as cohort_analysis
from .means import indicators as indicators
from .spr import lbspr as lbspr
from .study import load as load
