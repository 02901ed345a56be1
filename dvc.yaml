# Generated from plan.py and the stages' imports by `python -m bondpremia_pipeline.dvc_file`.
stages:
  fetch:
    cmd: bondpremia stage fetch
    always_changed: true
    params: [data, model]
    deps: [estimation/bondpremia/errors.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/settings/data.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/catalogue.py, pipeline/bondpremia_pipeline/sources/checks.py, pipeline/bondpremia_pipeline/sources/collect.py,
      pipeline/bondpremia_pipeline/sources/curves.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/download.py,
      pipeline/bondpremia_pipeline/sources/embedded.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/live.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/own.py,
      pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/sources/reader.py, pipeline/bondpremia_pipeline/sources/revisions.py,
      pipeline/bondpremia_pipeline/sources/series.py, pipeline/bondpremia_pipeline/sources/snapshot.py, pipeline/bondpremia_pipeline/sources/tables.py,
      pipeline/bondpremia_pipeline/sources/workbook.py, pipeline/bondpremia_pipeline/stages/fetch.py]
    outs:
    - data/raw: {persist: true}
  observables:
    cmd: bondpremia stage observables
    params: [data.per_capita, data.ratios, data.missing_quarters, sample, tax_observable, model]
    deps: [data/raw, estimation/bondpremia/errors.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/settings/data.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/catalogue.py, pipeline/bondpremia_pipeline/sources/checks.py, pipeline/bondpremia_pipeline/sources/curves.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/embedded.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/sources/reader.py, pipeline/bondpremia_pipeline/sources/series.py, pipeline/bondpremia_pipeline/sources/snapshot.py,
      pipeline/bondpremia_pipeline/sources/tables.py, pipeline/bondpremia_pipeline/sources/workbook.py, pipeline/bondpremia_pipeline/stages/observables.py]
    outs:
    - data/processed/observables.csv: {persist: true}
    - data/processed/observables.json: {persist: true}
    - data/processed/moment_series.csv: {persist: true}
    - data/processed/variants: {persist: true}
  yields:
    cmd: bondpremia stage yields
    params: [data.surprises_column]
    deps: [data/raw, estimation/bondpremia/errors.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/settings/data.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/catalogue.py, pipeline/bondpremia_pipeline/sources/checks.py, pipeline/bondpremia_pipeline/sources/curves.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/sources/reader.py,
      pipeline/bondpremia_pipeline/sources/series.py, pipeline/bondpremia_pipeline/sources/snapshot.py, pipeline/bondpremia_pipeline/sources/tables.py,
      pipeline/bondpremia_pipeline/sources/workbook.py, pipeline/bondpremia_pipeline/stages/yields.py]
    outs:
    - data/processed/yields: {persist: true}
  model:
    cmd: bondpremia stage model
    always_changed: true
    params: [model, pricing, tax_observable, priors, fixed, measurement_error]
    deps: [data/processed/observables.csv, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py,
      estimation/bondpremia/inference/screening.py, estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_look.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/steady_state.py,
      estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/model.py]
    outs:
    - data/processed/model.json: {persist: true}
  mode:
    cmd: bondpremia stage mode
    params: [mode, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py,
      estimation/bondpremia/imports.py, estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py,
      estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py,
      estimation/bondpremia/inference/priors.py, estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/interpreter.py,
      estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/config.py,
      pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/settings/estimation.py,
      pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/stages/mode.py]
    outs:
    - data/posterior/mode.json: {persist: true}
  metropolis:
    cmd: bondpremia stage metropolis
    params: [metropolis, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, estimation/bondpremia/compiled.py,
      estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/convergence.py,
      estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py,
      estimation/bondpremia/inference/metropolis.py, estimation/bondpremia/inference/metropolis_step.py, estimation/bondpremia/inference/mode.py,
      estimation/bondpremia/inference/op.py, estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/pymc_model.py,
      estimation/bondpremia/inference/pytensor_use.py, estimation/bondpremia/inference/target.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py,
      estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py,
      estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py,
      estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/small_matrices.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py,
      estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/checkpoints.py, pipeline/bondpremia_pipeline/config.py,
      pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/messages.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/sampling.py, pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/metropolis.py]
    outs:
    - data/posterior/metropolis.nc: {persist: true}
  nuts:
    cmd: bondpremia stage nuts
    params: [nuts, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, estimation/bondpremia/compiled.py,
      estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/convergence.py,
      estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py,
      estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/nuts.py, estimation/bondpremia/inference/nuts_chain.py,
      estimation/bondpremia/inference/op.py, estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/pymc_model.py,
      estimation/bondpremia/inference/pytensor_use.py, estimation/bondpremia/inference/target.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/declarations.py,
      estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/steady_state.py,
      estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/checkpoints.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py,
      pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/messages.py,
      pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/sampling.py,
      pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py,
      pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py,
      pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/nuts.py]
    outs:
    - data/posterior/nuts.nc: {persist: true}
  premium:
    cmd: bondpremia stage premium
    params: [premium, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/convergence.py,
      estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py,
      estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py,
      estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py,
      estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py,
      estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py,
      estimation/bondpremia/perturbation/premium.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py,
      pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py,
      pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/premium.py]
    outs:
    - data/results/premium: {persist: true}
  regressions:
    cmd: bondpremia stage regressions
    params: [regressions, profile]
    deps: [data/processed/yields, estimation/bondpremia/errors.py, estimation/bondpremia/regressions/__init__.py, estimation/bondpremia/regressions/definitions.py,
      estimation/bondpremia/regressions/history.py, estimation/bondpremia/regressions/newey_west.py, estimation/bondpremia/regressions/quarterly.py,
      estimation/bondpremia/regressions/regression.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/regression_results.py, pipeline/bondpremia_pipeline/settings/regressions.py,
      pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/stages/regressions.py]
    outs:
    - data/results/regressions: {persist: true}
  model_regressions:
    cmd: bondpremia stage model_regressions
    params: [regressions, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      data/results/regressions, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py,
      estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      estimation/bondpremia/regressions/definitions.py, estimation/bondpremia/regressions/history.py, estimation/bondpremia/regressions/newey_west.py,
      estimation/bondpremia/regressions/population.py, estimation/bondpremia/regressions/quarterly.py, estimation/bondpremia/regressions/regression.py,
      estimation/bondpremia/regressions/simulated.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py,
      pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py,
      pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/regression_results.py, pipeline/bondpremia_pipeline/settings/regressions.py,
      pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/stages/model_regressions.py]
    outs:
    - data/results/model_regressions: {persist: true}
  responses:
    cmd: bondpremia stage responses
    params: [results, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      data/processed/observables.json, data/processed/moment_series.csv, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py,
      estimation/bondpremia/imports.py, estimation/bondpremia/inference/bands.py, estimation/bondpremia/inference/convergence.py,
      estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py,
      estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/moments.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/models/fiscal/published.py,
      estimation/bondpremia/models/fiscal/responses.py, estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py,
      estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/equation_errors.py, estimation/bondpremia/perturbation/ergodic_responses.py,
      estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py,
      estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py,
      estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py,
      estimation/bondpremia/perturbation/pruned_terms.py, estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/simulation.py,
      estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py, estimation/bondpremia/perturbation/steady_state.py,
      estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py,
      estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/config.py,
      pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/settings/results.py,
      pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/side_by_side.py, pipeline/bondpremia_pipeline/sources/dates.py,
      pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py,
      pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/responses.py]
    outs:
    - data/results/responses: {persist: true}
  scenarios:
    cmd: bondpremia stage scenarios
    params: [results, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/bands.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/moments.py, estimation/bondpremia/models/fiscal/parameters.py,
      estimation/bondpremia/models/fiscal/published.py, estimation/bondpremia/models/fiscal/scenarios.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/by_shock.py,
      estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py,
      estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py,
      estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py,
      estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/premium.py,
      estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/pruned_terms.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/settings/results.py, pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/side_by_side.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/scenarios.py]
    outs:
    - data/results/scenarios: {persist: true}
  history:
    cmd: bondpremia stage history
    params: [results, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      data/processed/yields, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py,
      estimation/bondpremia/inference/bands.py, estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py,
      estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py,
      estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/smoother.py, estimation/bondpremia/models/fiscal/history.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/by_shock.py,
      estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py,
      estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py,
      estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py,
      estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/premium.py,
      estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/pruned_terms.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/settings/results.py, pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/side_by_side.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/history.py]
    outs:
    - data/results/history: {persist: true}
  premium_gap:
    cmd: bondpremia stage premium_gap
    params: [mode, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/processed/variants,
      estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/bands.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/moments.py, estimation/bondpremia/models/fiscal/parameters.py,
      estimation/bondpremia/models/fiscal/premium_gap.py, estimation/bondpremia/models/fiscal/published.py, estimation/bondpremia/models/fiscal/scenarios.py,
      estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py,
      estimation/bondpremia/perturbation/by_shock.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py,
      estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py,
      estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py,
      estimation/bondpremia/perturbation/premium.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/pruned_terms.py,
      estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py,
      estimation/bondpremia/perturbation/solution.py, estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py,
      estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py,
      estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py,
      pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/model_file.py,
      pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/side_by_side.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/stages/premium_gap.py]
    outs:
    - data/results/premium_gap: {persist: true}
  evidence:
    cmd: bondpremia stage evidence
    params: [diagnostics, mode, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/approximation.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/evidence.py, estimation/bondpremia/inference/identification.py,
      estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py,
      estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/nuts.py, estimation/bondpremia/inference/nuts_chain.py,
      estimation/bondpremia/inference/op.py, estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/pymc_model.py,
      estimation/bondpremia/inference/pytensor_use.py, estimation/bondpremia/inference/synthetic.py, estimation/bondpremia/inference/target.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py,
      estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/checkpoints.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/diagnostics.py,
      pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/messages.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/settings/diagnostics.py, pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/evidence.py]
    outs:
    - data/results/evidence: {persist: true}
  checks:
    cmd: bondpremia stage checks
    params: [diagnostics, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, data/posterior/nuts.nc,
      data/processed/moment_series.csv, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py,
      estimation/bondpremia/inference/approximation.py, estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/identification.py,
      estimation/bondpremia/inference/innovations.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/nuts.py,
      estimation/bondpremia/inference/nuts_chain.py, estimation/bondpremia/inference/op.py, estimation/bondpremia/inference/predictive.py,
      estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/pymc_model.py, estimation/bondpremia/inference/pytensor_use.py,
      estimation/bondpremia/inference/synthetic.py, estimation/bondpremia/inference/target.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/moments.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/models/fiscal/published.py,
      estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py,
      estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py,
      estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py,
      estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py,
      estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py,
      estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py,
      estimation/bondpremia/perturbation/solution.py, estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py,
      estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py,
      estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/checkpoints.py, pipeline/bondpremia_pipeline/config.py,
      pipeline/bondpremia_pipeline/diagnostics.py, pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/messages.py, pipeline/bondpremia_pipeline/model_file.py,
      pipeline/bondpremia_pipeline/posterior_file.py, pipeline/bondpremia_pipeline/predictive_checks.py, pipeline/bondpremia_pipeline/settings/diagnostics.py,
      pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py, pipeline/bondpremia_pipeline/sources/dates.py,
      pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py,
      pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/checks.py]
    outs:
    - data/results/checks: {persist: true}
  recovery:
    cmd: bondpremia stage recovery
    params: [diagnostics, seed, profile]
    deps: [data/processed/model.json, data/processed/observables.csv, data/posterior/mode.json, estimation/bondpremia/compiled.py,
      estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/approximation.py,
      estimation/bondpremia/inference/convergence.py, estimation/bondpremia/inference/identification.py, estimation/bondpremia/inference/kalman.py,
      estimation/bondpremia/inference/likelihood.py, estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py,
      estimation/bondpremia/inference/nuts.py, estimation/bondpremia/inference/nuts_chain.py, estimation/bondpremia/inference/op.py,
      estimation/bondpremia/inference/priors.py, estimation/bondpremia/inference/pymc_model.py, estimation/bondpremia/inference/pytensor_use.py,
      estimation/bondpremia/inference/recovery.py, estimation/bondpremia/inference/synthetic.py, estimation/bondpremia/inference/target.py,
      estimation/bondpremia/models/fiscal/model.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py,
      estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/checkpoints.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/diagnostics.py,
      pipeline/bondpremia_pipeline/estimate.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/messages.py, pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/settings/diagnostics.py, pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/recovery.py]
    outs:
    - data/results/recovery: {persist: true}
  habitat:
    cmd: bondpremia stage habitat
    params: [habitat, regressions, seed, profile]
    deps: [data/processed/yields, data/results/regressions, estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py,
      estimation/bondpremia/imports.py, estimation/bondpremia/models/habitat/bonds.py, estimation/bondpremia/models/habitat/calibration.py,
      estimation/bondpremia/models/habitat/commitment.py, estimation/bondpremia/models/habitat/economy.py, estimation/bondpremia/models/habitat/equilibrium.py,
      estimation/bondpremia/models/habitat/extensions.py, estimation/bondpremia/models/habitat/fit.py, estimation/bondpremia/models/habitat/fixed_point.py,
      estimation/bondpremia/models/habitat/policy.py, estimation/bondpremia/models/habitat/propositions/dynamics.py, estimation/bondpremia/models/habitat/propositions/extensions.py,
      estimation/bondpremia/models/habitat/propositions/optimal_policy.py, estimation/bondpremia/models/habitat/propositions/table.py,
      estimation/bondpremia/models/habitat/propositions/verdicts.py, estimation/bondpremia/models/habitat/regimes.py,
      estimation/bondpremia/models/habitat/search.py, estimation/bondpremia/models/habitat/simulation.py, estimation/bondpremia/models/habitat/slopes.py,
      estimation/bondpremia/models/habitat/solve.py, estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py,
      estimation/bondpremia/regressions/__init__.py, estimation/bondpremia/regressions/definitions.py, estimation/bondpremia/regressions/history.py,
      estimation/bondpremia/regressions/newey_west.py, estimation/bondpremia/regressions/regression.py, pipeline/bondpremia_pipeline/config.py,
      pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/regression_results.py,
      pipeline/bondpremia_pipeline/settings/habitat.py, pipeline/bondpremia_pipeline/settings/regressions.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py, pipeline/bondpremia_pipeline/sources/header.py,
      pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py, pipeline/bondpremia_pipeline/stages/habitat.py]
    outs:
    - data/results/habitat: {persist: true}
  crunch:
    cmd: bondpremia stage crunch
    params: [crunch, profile]
    deps: [estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/models/crunch/calibration.py,
      estimation/bondpremia/models/crunch/clearing.py, estimation/bondpremia/models/crunch/economy.py, estimation/bondpremia/models/crunch/household.py,
      estimation/bondpremia/models/crunch/income.py, estimation/bondpremia/models/crunch/inequality.py, estimation/bondpremia/models/crunch/jacobian.py,
      estimation/bondpremia/models/crunch/parameters.py, estimation/bondpremia/models/crunch/population.py, estimation/bondpremia/models/crunch/power.py,
      estimation/bondpremia/models/crunch/published.py, estimation/bondpremia/models/crunch/solvers.py, estimation/bondpremia/models/crunch/steady_state.py,
      estimation/bondpremia/models/crunch/transition.py, estimation/bondpremia/models/crunch/welfare.py, estimation/bondpremia/parallel.py,
      estimation/bondpremia/parameters.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py,
      pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/settings/crunch.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/stages/crunch.py]
    outs:
    - data/results/crunch: {persist: true}
  ladder:
    cmd: bondpremia stage ladder
    params: [ladder]
    deps: [estimation/bondpremia/compiled.py, estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/models/ladder.py,
      estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py, estimation/bondpremia/perturbation/declarations.py,
      estimation/bondpremia/perturbation/diagnosis.py, estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py,
      estimation/bondpremia/perturbation/folding.py, estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py,
      estimation/bondpremia/perturbation/interpreter.py, estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py,
      estimation/bondpremia/perturbation/next_period.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/simd.py,
      estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py, estimation/bondpremia/perturbation/solution.py,
      estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py, estimation/bondpremia/perturbation/symbols.py,
      estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py, estimation/bondpremia/perturbation/terms.py,
      pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py,
      pipeline/bondpremia_pipeline/ladder_results.py, pipeline/bondpremia_pipeline/settings/ladder.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/stages/ladder.py]
    outs:
    - data/results/ladder: {persist: true}
  report:
    cmd: bondpremia stage report
    params: [profile, seed, model, pricing, tax_observable, priors, fixed, measurement_error, data, sample, mode, metropolis,
      nuts, premium, regressions, results, diagnostics, habitat, crunch, ladder]
    deps: [data/raw, data/processed/observables.csv, data/processed/observables.json, data/processed/moment_series.csv,
      data/processed/variants, data/processed/yields, data/processed/model.json, data/posterior/mode.json, data/posterior/metropolis.nc,
      data/posterior/nuts.nc, data/results/premium, data/results/regressions, data/results/model_regressions, data/results/responses,
      data/results/scenarios, data/results/history, data/results/premium_gap, data/results/evidence, data/results/checks,
      data/results/recovery, data/results/habitat, data/results/crunch, data/results/ladder, estimation/bondpremia/compiled.py,
      estimation/bondpremia/errors.py, estimation/bondpremia/imports.py, estimation/bondpremia/inference/bands.py, estimation/bondpremia/inference/convergence.py,
      estimation/bondpremia/inference/innovations.py, estimation/bondpremia/inference/kalman.py, estimation/bondpremia/inference/likelihood.py,
      estimation/bondpremia/inference/likelihood_kernel.py, estimation/bondpremia/inference/mode.py, estimation/bondpremia/inference/priors.py,
      estimation/bondpremia/inference/smoother.py, estimation/bondpremia/inference/synthetic.py, estimation/bondpremia/models/crunch/calibration.py,
      estimation/bondpremia/models/crunch/clearing.py, estimation/bondpremia/models/crunch/economy.py, estimation/bondpremia/models/crunch/household.py,
      estimation/bondpremia/models/crunch/income.py, estimation/bondpremia/models/crunch/inequality.py, estimation/bondpremia/models/crunch/jacobian.py,
      estimation/bondpremia/models/crunch/parameters.py, estimation/bondpremia/models/crunch/population.py, estimation/bondpremia/models/crunch/power.py,
      estimation/bondpremia/models/crunch/published.py, estimation/bondpremia/models/crunch/solvers.py, estimation/bondpremia/models/crunch/steady_state.py,
      estimation/bondpremia/models/crunch/transition.py, estimation/bondpremia/models/crunch/welfare.py, estimation/bondpremia/models/fiscal/model.py,
      estimation/bondpremia/models/fiscal/moments.py, estimation/bondpremia/models/fiscal/parameters.py, estimation/bondpremia/models/fiscal/premium_gap.py,
      estimation/bondpremia/models/fiscal/published.py, estimation/bondpremia/models/fiscal/scenarios.py, estimation/bondpremia/models/habitat/bonds.py,
      estimation/bondpremia/models/habitat/calibration.py, estimation/bondpremia/models/habitat/commitment.py, estimation/bondpremia/models/habitat/economy.py,
      estimation/bondpremia/models/habitat/equilibrium.py, estimation/bondpremia/models/habitat/extensions.py, estimation/bondpremia/models/habitat/fixed_point.py,
      estimation/bondpremia/models/habitat/policy.py, estimation/bondpremia/models/habitat/propositions/verdicts.py, estimation/bondpremia/models/habitat/regimes.py,
      estimation/bondpremia/models/habitat/search.py, estimation/bondpremia/models/habitat/solve.py, estimation/bondpremia/models/ladder.py,
      estimation/bondpremia/parallel.py, estimation/bondpremia/parameters.py, estimation/bondpremia/perturbation/bonds.py,
      estimation/bondpremia/perturbation/by_shock.py, estimation/bondpremia/perturbation/declarations.py, estimation/bondpremia/perturbation/diagnosis.py,
      estimation/bondpremia/perturbation/doubling.py, estimation/bondpremia/perturbation/first_order.py, estimation/bondpremia/perturbation/folding.py,
      estimation/bondpremia/perturbation/formulas.py, estimation/bondpremia/perturbation/higher_order.py, estimation/bondpremia/perturbation/interpreter.py,
      estimation/bondpremia/perturbation/linear_system.py, estimation/bondpremia/perturbation/model.py, estimation/bondpremia/perturbation/next_period.py,
      estimation/bondpremia/perturbation/premium.py, estimation/bondpremia/perturbation/process.py, estimation/bondpremia/perturbation/pruned_terms.py,
      estimation/bondpremia/perturbation/simd.py, estimation/bondpremia/perturbation/simulation.py, estimation/bondpremia/perturbation/small_matrices.py,
      estimation/bondpremia/perturbation/solution.py, estimation/bondpremia/perturbation/steady_state.py, estimation/bondpremia/perturbation/sylvester.py,
      estimation/bondpremia/perturbation/symbols.py, estimation/bondpremia/perturbation/tape.py, estimation/bondpremia/perturbation/taylor.py,
      estimation/bondpremia/perturbation/terms.py, pipeline/bondpremia_pipeline/config.py, pipeline/bondpremia_pipeline/estimate.py,
      pipeline/bondpremia_pipeline/files.py, pipeline/bondpremia_pipeline/job.py, pipeline/bondpremia_pipeline/ladder_results.py,
      pipeline/bondpremia_pipeline/model_file.py, pipeline/bondpremia_pipeline/plan.py, pipeline/bondpremia_pipeline/posterior_file.py,
      pipeline/bondpremia_pipeline/regression_results.py, pipeline/bondpremia_pipeline/report/blocks.py, pipeline/bondpremia_pipeline/report/chapters/checks.py,
      pipeline/bondpremia_pipeline/report/chapters/checks_innovations.py, pipeline/bondpremia_pipeline/report/chapters/checks_predictive.py,
      pipeline/bondpremia_pipeline/report/chapters/convergence.py, pipeline/bondpremia_pipeline/report/chapters/crunch.py,
      pipeline/bondpremia_pipeline/report/chapters/crunch_figures.py, pipeline/bondpremia_pipeline/report/chapters/crunch_tables.py,
      pipeline/bondpremia_pipeline/report/chapters/estimates.py, pipeline/bondpremia_pipeline/report/chapters/evidence.py,
      pipeline/bondpremia_pipeline/report/chapters/habitat.py, pipeline/bondpremia_pipeline/report/chapters/habitat_figures.py,
      pipeline/bondpremia_pipeline/report/chapters/habitat_fit.py, pipeline/bondpremia_pipeline/report/chapters/habitat_policy.py,
      pipeline/bondpremia_pipeline/report/chapters/history.py, pipeline/bondpremia_pipeline/report/chapters/ladder.py,
      pipeline/bondpremia_pipeline/report/chapters/moments.py, pipeline/bondpremia_pipeline/report/chapters/premium.py,
      pipeline/bondpremia_pipeline/report/chapters/premium_gap.py, pipeline/bondpremia_pipeline/report/chapters/provenance.py,
      pipeline/bondpremia_pipeline/report/chapters/recovery.py, pipeline/bondpremia_pipeline/report/chapters/regressions.py,
      pipeline/bondpremia_pipeline/report/chapters/regressions_data.py, pipeline/bondpremia_pipeline/report/chapters/regressions_model.py,
      pipeline/bondpremia_pipeline/report/chapters/regressions_plots.py, pipeline/bondpremia_pipeline/report/chapters/responses.py,
      pipeline/bondpremia_pipeline/report/chapters/scenarios.py, pipeline/bondpremia_pipeline/report/comparison.py, pipeline/bondpremia_pipeline/report/page.py,
      pipeline/bondpremia_pipeline/report/rendering.py, pipeline/bondpremia_pipeline/report/row_plots.py, pipeline/bondpremia_pipeline/report/style.py,
      pipeline/bondpremia_pipeline/report/tables.py, pipeline/bondpremia_pipeline/report/templates/index.html, pipeline/bondpremia_pipeline/report/templates/style.css,
      pipeline/bondpremia_pipeline/settings/crunch.py, pipeline/bondpremia_pipeline/settings/data.py, pipeline/bondpremia_pipeline/settings/diagnostics.py,
      pipeline/bondpremia_pipeline/settings/estimation.py, pipeline/bondpremia_pipeline/settings/habitat.py, pipeline/bondpremia_pipeline/settings/ladder.py,
      pipeline/bondpremia_pipeline/settings/regressions.py, pipeline/bondpremia_pipeline/settings/results.py, pipeline/bondpremia_pipeline/settings/section.py,
      pipeline/bondpremia_pipeline/side_by_side.py, pipeline/bondpremia_pipeline/sources/catalogue.py, pipeline/bondpremia_pipeline/sources/checks.py,
      pipeline/bondpremia_pipeline/sources/curves.py, pipeline/bondpremia_pipeline/sources/dates.py, pipeline/bondpremia_pipeline/sources/grid.py,
      pipeline/bondpremia_pipeline/sources/header.py, pipeline/bondpremia_pipeline/sources/numbers.py, pipeline/bondpremia_pipeline/sources/processed.py,
      pipeline/bondpremia_pipeline/sources/reader.py, pipeline/bondpremia_pipeline/sources/snapshot.py, pipeline/bondpremia_pipeline/sources/tables.py,
      pipeline/bondpremia_pipeline/sources/workbook.py, pipeline/bondpremia_pipeline/stages/crunch.py, pipeline/bondpremia_pipeline/stages/premium.py,
      pipeline/bondpremia_pipeline/stages/report.py]
    outs:
    - reports/index.html: {persist: true}
    - reports/figures: {persist: true}
    - reports/tables: {persist: true}
    metrics:
    - reports/metrics.json: {persist: true}
