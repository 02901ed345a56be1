"""Figures from Christoffel, Jaccard and Kilponen (2011), to show beside ours. Nothing is computed from them."""

PREMIUM_BP = 72.0  # the model's mean premium
DATA_PREMIUM_BP = 106.0  # the data's, which the paper takes from Rudebusch and Swanson (2008)

# Table 2: posterior mean, 5th and 95th percentile. The modes are the parameters' defaults.
POSTERIOR = {
    "habit": (0.82, 0.79, 0.86),
    "habit_memory": (0.90, 0.88, 0.92),
    "calvo": (0.89, 0.87, 0.91),
    "spending_debt": (0.009, 0.001, 0.016),
    "spending_output": (0.341, 0.220, 0.462),
    "tax_debt": (0.057, 0.044, 0.070),
    "tax_output": (0.008, 0.002, 0.015),
    "transfer_debt": (0.004, 0.0004, 0.008),
    "transfer_output": (0.067, -0.004, 0.137),
    "rate_smoothing": (0.885, 0.86, 0.91),
    "rate_output": (0.45, 0.32, 0.58),
    "rate_inflation": (1.85, 1.57, 2.13),
    "rho_technology": (0.967, 0.947, 0.986),
    "rho_markup": (0.769, 0.712, 0.827),
    "rho_spending": (0.909, 0.868, 0.950),
    "rho_tax": (0.942, 0.904, 0.984),
    "rho_transfer": (0.820, 0.741, 0.899),
    "sigma_technology": (0.0079, 0.0063, 0.0094),
    "sigma_markup": (0.997, 0.816, 1.172),
    "sigma_rate": (0.0026, 0.0023, 0.0028),
    "sigma_spending": (0.0032, 0.0027, 0.0038),
    "sigma_tax": (0.0035, 0.0031, 0.0039),
    "sigma_transfer": (0.0032, 0.0029, 0.0035),
}

# Table 3, by (statistic, variable): the paper's data, and its model.
MOMENTS = {
    ("cycle_sd", "output"): (1.60, 0.84),
    ("cycle_sd", "consumption"): (1.27, 0.87),
    ("cycle_sd", "hours"): (1.24, 1.76),
    ("cycle_sd", "spending"): (0.24, 0.30),
    ("cycle_sd", "transfers"): (0.40, 0.39),
    ("cycle_sd", "debt_ratio"): (1.05, 2.79),
    ("cycle_sd", "tax"): (0.33, 0.51),
    ("correlation", "consumption"): (0.90, 0.93),
    ("correlation", "hours"): (0.80, 0.91),
    ("correlation", "spending"): (-0.59, 0.09),
    ("correlation", "transfers"): (-0.63, -0.09),
    ("correlation", "debt_ratio"): (-0.03, -0.72),
    ("correlation", "tax"): (0.08, 0.16),
    ("mean", "real_rate"): (2.51, 0.76),
    ("mean", "inflation"): (4.04, 0.44),
    ("mean", "slope"): (0.96, 0.22),
    ("mean", "premium"): (1.06, 0.72),
    ("mean", "excess_return"): (1.76, 0.71),
    ("sd", "real_rate"): (2.66, 3.51),
    ("sd", "inflation"): (2.62, 2.71),
    ("sd", "slope"): (1.77, 3.57),
    ("sd", "premium"): (0.54, 0.08),
    ("sd", "excess_return"): (23.43, 9.92),
}

# Table 4: percent of the variance. `other` is taxes and transfers.
VARIANCE_SOURCES = ("technology", "spending", "rate", "markup", "other")
VARIANCE_SHARES = {
    "output": (55.9, 40.9, 1.8, 1.3, 0.1),
    "inflation": (14.4, 0.2, 0.1, 84.9, 0.4),
    "marginal_utility": (69.1, 10.2, 12.7, 7.9, 0.1),
    "log_bond_price": (76.5, 6.1, 6.7, 10.6, 0.1),
}

# Tables 5 and 6, by the parameters that are changed. Table 5 has no mean inflation.
SCENARIO_STATISTICS = ("output_sd", "inflation_sd", "short_rate_sd", "premium_bp", "inflation_mean")
SCENARIOS: tuple[tuple[dict[str, float], tuple[float, ...]], ...] = (
    ({}, (0.84, 2.71, 4.70, 72, 0.44)),
    ({"spending_output": -0.2}, (3.57, 2.88, 7.57, 202)),
    ({"spending_output": -0.2, "habit": 0.88}, (5.04, 3.35, 11.7, 528)),
    ({"spending_output": -0.1}, (2.10, 2.81, 6.16, 134, 0.56)),
    ({"spending_output": -0.1, "rate_output": 5.4}, (0.84, 2.83, 11.75, 484, 0.66)),
    ({"spending_output": -0.1, "rate_inflation": 2.83}, (1.99, 2.60, 6.5, 154, 0.44)),
)

# Section 4.3, in words only: whether automatic stabilisers raise (1) or lower (-1) the premium due to each shock.
STABILISER_SIGNS = {"technology": -1, "spending": -1, "rate": -1, "markup": 1}

# Table 7, in percent, by order of the approximation.
ERROR_STATISTICS = ("mean_absolute", "mean", "highest", "lowest")
PRICING_ERRORS = {2: (0.39, -0.38, 0.11, -1.77), 3: (0.19, -0.19, 0.11, -0.67)}
