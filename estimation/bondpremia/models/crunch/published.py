"""The figures of the paper on credit crunches and debt maturity, as printed. A triple is for durations 1, 2 and 3."""

from math import nan

DURATIONS = (1, 2, 3)
TIGHTENING = 8
TRANSFER_TARGETS = {"transfers_old": 0.11, "transfers_new": 0.14}

# Table 1
PARAMETERS = {
    "yield_old": (0.00625, 0.0070, 0.0075),
    "discount_factor": (0.9777, 0.9862, 0.9886),
    "risk_aversion": (4.0, 4.0, 4.0),
    "leisure_curvature": (1.8816, 1.9999, 2.0801),
    "leisure_weight": (12.487, 9.6826, 8.6589),
    "income_persistence": (0.967, 0.967, 0.967),
    "income_variance": (0.0179, 0.0179, 0.0179),
    "limit_old": (1.7542, 2.3901, 2.9396),
    "limit_new": (0.9759, 1.3488, 1.6929),
    "benefit": (0.1685, 0.1766, 0.1797),
    "decay": (0.0, 0.5035, 0.6716),
    "bonds": (2.6963, 2.8259, 2.8758),
}

# Table 2: the five quintiles' shares in percent, then the Gini index.
DISTRIBUTION = {
    "wealth": (
        (-9.1, -1.3, 14.3, 34.1, 62.1, 0.789),
        (-8.6, 1.9, 14.1, 33.3, 59.2, 0.745),
        (-8.0, 3.5, 14.0, 32.7, 57.8, 0.719),
    ),
    "earnings": (
        (5.6, 10.1, 15.0, 24.7, 44.7, 0.377),
        (4.1, 8.6, 14.2, 25.7, 47.4, 0.426),
        (3.6, 8.0, 13.9, 26.2, 48.3, 0.443),
    ),
}
# The 1998 Survey of Consumer Finances, which the paper takes from Rodriguez et al. (2002).
SURVEY = {"wealth": (-0.3, 1.3, 5.0, 12.2, 81.7, 0.803), "earnings": (4.6, 6.6, 8.3, 13.9, 66.6, 0.553)}

# Tables 3 and 4: the old steady state, the new one, and the change in percent. Yields are in percent a year.
STEADY_STATES = {
    "output": ((0.4213, 0.4216, 0.4493), (0.4206, 0.4410, 0.4489), (-0.17, -0.14, -0.09)),
    "hours": ((0.3707, 0.3672, 0.3632), (0.3734, 0.3695, 0.3650), (0.73, 0.62, 0.51)),
    "bonds": ((2.6963, 2.8259, 2.8758), (2.6963, 2.8259, 2.8758), (0.0, 0.0, 0.0)),
    "tax": ((0.0270, 0.0501, 0.0752), (0.0201, 0.0411, 0.0662), (-25.63, -18.04, -14.66)),
    "yield": ((2.5, 2.8, 3.0), (1.44, 2.16, 2.6), (-41.71, -22.20, -13.96)),
    "price": ((0.9938, 1.9861, 2.9771), (0.9964, 1.9922, 2.9869), (0.26, 0.31, 0.33)),
    "wealth_gini": ((0.7896, 0.7449, 0.7188), (0.6755, 0.6412, 0.6213), (-14.45, -13.92, -13.55)),
    "earnings_gini": ((0.3857, 0.4339, 0.4507), (0.3772, 0.4207, 0.4332), (-2.20, -3.04, -3.88)),
}

# Tables 4 and 5, in percent of consumption.
LONG_RUN_WELFARE = {
    "total": (1.92, 1.54, 1.22),
    "aggregate": (-0.14, -0.09, -0.07),
    "distributional": (2.06, 1.63, 1.29),
}
FIRST_QUARTER_WELFARE = {
    "total": (-13.2, -11.9, -10.1),
    "aggregate": (-12.1, -10.4, -8.2),
    "distributional": (-1.1, -1.5, -1.9),
}

# Round figures from the text. Troughs are (value, quarter), without and with transfers.
OUTPUT_TROUGHS = {False: ((-1.0, 3), (-0.8, 3), (-0.6, 3)), True: ((-0.7, nan), (nan, nan), (-0.45, nan))}
YIELD_TROUGHS = {False: ((-2.0, 4), (nan, nan), (-0.2, 4)), True: ((-1.0, 2), (nan, nan), (1.0, 5))}
DEBTORS = (36.8, 27.8, 24.9)  # percent of households
NEAR_LIMIT = (8.0, nan, 2.0)  # percent of debtors who use over 90% of the limit; the last is an upper bound
FIRST_QUARTER_EARNINGS_GINI = (-5.0, nan, -6.3)  # percent change
