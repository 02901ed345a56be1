"""Dynare's statements and options, by what the reader does with them."""


def _each(names: str, value: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), value)


DECLARATIONS = {"var", "varexo", "varexo_det", "parameters", "model_local_variable"}
# These hold for the whole file wherever they stand, since Dynare's preprocessor carries them out.
STRUCTURE = DECLARATIONS | {"predetermined_variables", "varobs", "model", "steady_state_model"}
COMPUTING = {"stoch_simul", "estimation"}
SETTING = {
    *("initval", "endval", "histval", "shocks", "steady", "check", "data", "set_time", "verbatim"),
    *("estimated_params", "estimated_params_init", "estimated_params_bounds"),
    *("load_params_and_steady_state", "save_params_and_steady_state"),
}
# They print, plot or save, or prepare a command that does.
_HARMLESS = """
resid model_info model_diagnostics periods rplot dynatype dynasave identification dynare_sensitivity forecast
write_latex_dynamic_model write_latex_static_model write_latex_original_model write_latex_steady_state_model
write_latex_definitions write_latex_parameter_table write_latex_prior_table collect_latex_files compilation_setup
print_bytecode_dynamic_model print_bytecode_static_model shock_groups init2shocks irf_calibration moment_calibration
matched_moments conditional_forecast_paths conditional_forecast plot_conditional_forecast shock_decomposition
realtime_shock_decomposition plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
calib_smoother bvar_density bvar_forecast model_comparison epilogue generate_irfs planner_objective optim_weights
osr_params osr_params_bounds external_function varexobs
"""
HARMLESS = set(_HARMLESS.split())

_POLICY = "Optimal policy is not read. Write the policy rule, or the planner's conditions, as equations."
_TRENDS = "Trends are not removed for you. Write the model and its observables in stationary variables."
FORESIGHT = "Perfect foresight is not read. Give the shocks a variance, and use `stoch_simul`."
OCCBIN = "OccBin is not read, since perturbation has no occasionally binding constraints. Keep one regime."
# These change the equations wherever they stand.
REFUSED_ANYWHERE = {
    **_each("ramsey_model ramsey_policy ramsey_constraints discretionary_policy", _POLICY),
    **_each("occbin_constraints", OCCBIN),
    **_each("trend_var log_trend_var", _TRENDS),
    **_each("change_type var_remove", "It is not read. Declare each name as what it is."),
    **_each("model_remove model_replace model_options", "It is not read. Edit the model block itself."),
    **_each(
        "var_model trend_component_model var_expectation_model pac_model",
        "Auxiliary VAR and PAC models are not read. Write their equations in the model block.",
    ),
}
REFUSED = {
    **REFUSED_ANYWHERE,
    **_each(
        "simul perfect_foresight_setup perfect_foresight_solver extended_path mshocks det_cond_forecast", FORESIGHT
    ),
    **_each("osr evaluate_planner_objective", _POLICY),
    **_each("occbin_setup occbin_solver occbin_graph occbin_write_regimes", OCCBIN),
    **_each("observation_trends deterministic_trends", _TRENDS),
    **_each("unit_root_vars", "It asks for `diffuse_filter`, which is not read. Remove it, or use lik_init=2."),
    **_each("homotopy_setup", "It is not read. Set the final values, and give `initval` a guess close to them."),
    **_each("initval_file histval_file smoother2histval", "It is not read. Write the values in `initval`."),
    **_each("sigma_e", "It is not read. Write the variances in a `shocks` block."),
    **_each("dsample", "It is not read. Use the options first_obs and nobs."),
    **_each("filter_initial_state heteroskedastic_shocks", "Our Kalman filter has no such thing. Remove the block."),
    **_each("estimated_params_remove", "It is not read. Edit `estimated_params` itself."),
    **_each(
        "method_of_moments prior_function posterior_function markov_switching svar sbvar svar_identification "
        "ms_estimation ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf ms_forecast "
        "ms_variance_decomposition",
        "It is not read, and may change the parameters. Remove it, or put it after `stoch_simul` or `estimation`.",
    ),
}
KEYWORDS = STRUCTURE | COMPUTING | SETTING | HARMLESS | REFUSED.keys()

_BLOCKS = """
model steady_state_model initval endval histval shocks mshocks estimated_params estimated_params_init
estimated_params_bounds estimated_params_remove observation_trends deterministic_trends optim_weights osr_params_bounds
homotopy_setup conditional_forecast_paths svar_identification moment_calibration irf_calibration ramsey_constraints
shock_groups init2shocks matched_moments occbin_constraints epilogue generate_irfs filter_initial_state
heteroskedastic_shocks model_replace
"""
BLOCKS = set(_BLOCKS.split())

# Options under which Dynare's solution or likelihood is not ours, with what to do instead.
REFUSED_OPTIONS = {
    "diffuse_filter": "Remove it. With a unit root, observe stationary variables or use lik_init=2.",
    **_each("dsge_var dsge_varlag", "Remove it to estimate the model itself."),
    **_each("partial_information aces_solver", "Remove it to solve under full information."),
    **_each("endogenous_prior", "Remove it to use the priors of `estimated_params` alone."),
    **_each("heteroskedastic_filter", "Remove it to give the shocks constant variances."),
    **_each("ramsey_policy discretionary_policy", _POLICY),
}
