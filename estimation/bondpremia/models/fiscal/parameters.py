"""The fiscal model's parameters. An estimated one defaults to the paper's posterior mode."""

from dataclasses import replace

from bondpremia.parameters import Parameter, Prior

_PERSISTENCE = Prior("beta", 0.70, 0.15)
_FISCAL_SHOCK = Prior("inverse_gamma", 0.005, 0.004)

_DECLARED = (
    Parameter("habit", 0.83, "b", Prior("beta", 0.60, 0.05), lower=0, upper=1),
    Parameter("habit_memory", 0.90, "m", Prior("beta", 0.90, 0.01), lower=0, upper=1),
    Parameter("calvo", 0.90, "theta", Prior("beta", 0.60, 0.15), lower=0, upper=1),
    Parameter("spending_debt", 0.006, "pGB", Prior("gamma", 0.03, 0.02)),
    Parameter("spending_output", 0.310, "pGY", Prior("normal", 0.0, 0.5)),
    Parameter("tax_debt", 0.055, "ptB", Prior("gamma", 0.03, 0.02)),
    Parameter("tax_output", 0.006, "ptY", Prior("gamma", 0.01, 0.005)),
    Parameter("transfer_debt", 0.003, "pTB", Prior("gamma", 0.015, 0.01)),
    Parameter("transfer_output", 0.059, "pTY", Prior("normal", 0.3, 0.2)),
    Parameter("rate_smoothing", 0.89, "ri", Prior("beta", 0.70, 0.15)),
    Parameter("rate_output", 0.45, "py", Prior("gamma", 0.5, 0.1)),
    Parameter("rate_inflation", 1.83, "ppi", Prior("gamma", 2.0, 0.2)),
    Parameter("rho_technology", 0.976, "ra", _PERSISTENCE),
    Parameter("rho_markup", 0.771, "rp", _PERSISTENCE),
    Parameter("rho_spending", 0.912, "rG", _PERSISTENCE),
    Parameter("rho_tax", 0.945, "rt", _PERSISTENCE),
    Parameter("rho_transfer", 0.821, "rT", _PERSISTENCE),
    Parameter("sigma_technology", 0.0081, "sa", Prior("inverse_gamma", 0.01, 0.01), lower=0),
    Parameter("sigma_markup", 0.993, "sp", Prior("inverse_gamma", 1.0, 0.1), lower=0),
    Parameter("sigma_rate", 0.0025, "si", Prior("inverse_gamma", 0.002, 0.002), lower=0),
    Parameter("sigma_spending", 0.0031, "sG", _FISCAL_SHOCK, lower=0),
    Parameter("sigma_tax", 0.0033, "st", _FISCAL_SHOCK, lower=0),
    Parameter("sigma_transfer", 0.0032, "sT", _FISCAL_SHOCK, lower=0),
    Parameter("discount_factor", 0.997, "beta", lower=0, upper=1),
    Parameter("coupon_decay", 0.9848, "dc", lower=0, upper=1),
    Parameter("leisure_curvature", 1.66, "vs", lower=0),
    Parameter("demand_elasticity", 6.0, "ebar", lower=1),
    Parameter("steady_hours", 0.2, "Nbar", lower=0, upper=1),
    Parameter("steady_spending", 0.076, "Gbar", lower=0, upper=1),
    Parameter("steady_transfers", 0.104, "TRbar"),
    Parameter("steady_debt", 1.32, "Dbar"),  # to quarterly output: 0.33 of a year's
)

_DESCRIPTIONS = {
    "habit": "strength of habit",
    "habit_memory": "memory of habit",
    "calvo": "share of prices not reset",
    "spending_debt": "cut in spending as debt rises",
    "spending_output": "cut in spending as output rises",
    "tax_debt": "rise in taxes with debt",
    "tax_output": "rise in taxes with output",
    "transfer_debt": "cut in transfers as debt rises",
    "transfer_output": "cut in transfers as output rises",
    "rate_smoothing": "interest rate smoothing",
    "rate_output": "rate response to output",
    "rate_inflation": "rate response to inflation",
    "rho_technology": "technology shock, persistence",
    "rho_markup": "mark-up shock, persistence",
    "rho_spending": "spending shock, persistence",
    "rho_tax": "tax shock, persistence",
    "rho_transfer": "transfer shock, persistence",
    "sigma_technology": "technology shock, size",
    "sigma_markup": "mark-up shock, size",
    "sigma_rate": "interest rate shock, size",
    "sigma_spending": "spending shock, size",
    "sigma_tax": "tax shock, size",
    "sigma_transfer": "transfer shock, size",
    "discount_factor": "quarterly discount factor",
    "coupon_decay": "share of the coupon kept each quarter",
    "leisure_curvature": "curvature of leisure in utility",
    "demand_elasticity": "elasticity of demand",
    "steady_hours": "share of time worked",
    "steady_spending": "spending over output",
    "steady_transfers": "transfers over output",
    "steady_debt": "debt over quarterly output",
}
PARAMETERS = tuple(replace(each, description=_DESCRIPTIONS[each.name]) for each in _DECLARED)

# By observable, the parameters that only it informs, at their mode on the full US data. Without the observable they
# give several modes and chains that never mix, so they are fixed.
WITHOUT_DATA = {
    "tax": {"tax_debt": 0.0030, "tax_output": 0.0054, "rho_tax": 0.9753, "sigma_tax": 0.0037},
    "transfers": {"transfer_debt": 0.0024, "transfer_output": 0.0315, "rho_transfer": 0.8832, "sigma_transfer": 0.0031},
}
