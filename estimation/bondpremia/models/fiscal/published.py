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
