# Every setting of a run; docs/settings.md explains the layers. A null takes its value from the profile, shown as
# (quick, default, paper), or is not set. Keep the top-level keys: DVC looks for each of them.
format_version: 1

profile: default                  # How much work: `quick`, `default` or `paper`.
seed: 1411                        # Every random draw follows from it.
analyses: null                    # A list of analyses, `all`, or `model` for just those that concern the run's model.
model: fiscal                     # A built-in name, or the path of a Python or Dynare file.
pricing: published                # Price setting: the paper's `published` form, or exact `calvo`.
tax_observable: ratio             # Tax revenue as a `ratio` to output, or its log real `level`.
priors: {}                        # By parameter: `family`, `mean` and `sd`.
fixed: {}                         # By parameter: a value, in place of its estimate or calibration.
measurement_error: {}             # By observable: a standard deviation in percent, or the parameter that holds it.
observed_yields: []               # Maturities in quarters whose slopes join the observables, as in `[4, 20, 40]`.

bonds:                            # For a Dynare file, in its own names.
  discount: null                  # The nominal discount factor, such as `beta*lam(+1)/lam/pi(+1)`.
  policy_shock: null              # The shock that stands for a monetary policy surprise.

data:
  # `live`, `mirror` or `embedded`; `auto` keeps data/raw, or takes the first one at hand.
  source: auto
  mirror: ../shared/data          # A folder of copies of the source files.
  refresh: false                  # Fetch anew, and say what was revised. `--refresh` sets it for one run.
  observables: null               # Your own observables, in place of the built ones.
  yield_curve: null               # Your own zero-coupon yields, in place of the Fed's.
  surprises: null                 # Your own policy surprises, which become the default series.
  nakamura_steinsson: null        # A file of the Nakamura-Steinsson surprises.
  nakamura_steinsson_update: null  # A file of their update.
  adrian_crump_moench: null       # A file of term premia with the column ACMTP10.
  observables_sheet: null         # The sheet of `data.observables`, if several fit.
  yield_curve_sheet: null         # The sheet of `data.yield_curve`.
  yield_curve_column: null        # What the headings of its yields share, such as `ACMY`.
  surprises_sheet: null           # The sheet of `data.surprises`.
  surprises_column: null          # Its column, if it has several.
  nakamura_steinsson_sheet: null  # The sheet of `data.nakamura_steinsson`.
  nakamura_steinsson_column: null  # Its column, if it has several.
  nakamura_steinsson_update_sheet: null  # The sheet of `data.nakamura_steinsson_update`.
  nakamura_steinsson_update_column: null  # Its column, if it has several.
  adrian_crump_moench_sheet: null  # The sheet of `data.adrian_crump_moench`.
  adrian_crump_moench_column: null  # Its column, if it has several.
  per_capita: false               # Divide consumption by the population.
  ratios: detrend                 # `detrend` or `demean` the ratios of spending, tax and transfers to output.
  missing_quarters: []            # Quarters to treat as missing, such as `[2009Q1-2015Q4, 2020Q2]`.
  vintage: null                   # A day, such as 2017-07-01: take FRED's series as they stood then.
  fred_url: https://fred.stlouisfed.org/graph/fredgraph.csv  # FRED's address, to which `id=SERIES` is added.
  fred_api_url: https://api.stlouisfed.org/fred/series/observations  # FRED's API, used if FRED_API_KEY is set.
  alfred_url: https://alfred.stlouisfed.org/graph/alfredgraph.csv  # ALFRED, for a vintage without a key.
  bea_url: https://apps.bea.gov/national/Release/TXT/NipaDataQ.txt  # BEA's national accounts, if FRED fails.
  # The Federal Reserve Board's monthly funds rate, if FRED fails.
  funds_rate_url: https://www.federalreserve.gov/datadownload/Output.aspx?rel=H15&series=40afb80a445c5903ca2c4888e40f3f1f&lastobs=&from=&to=&filetype=csv&label=include&layout=seriescolumn
  # The address of the Gurkaynak-Sack-Wright curve.
  gsw_url: https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv
  # The address of the Bauer-Swanson surprises.
  bauer_swanson_url: https://www.frbsf.org/wp-content/uploads/monetary-policy-surprises-data.xlsx
  # The address of the Nakamura-Steinsson surprises.
  nakamura_steinsson_url: https://eminakamura.com/papers/PolicyNewsShocksWeb.xlsx
  # The address of the Adrian-Crump-Moench term premia.
  adrian_crump_moench_url: https://www.newyorkfed.org/medialibrary/media/research/data_indicators/ACMTermPremium.xls
  timeout_seconds: 30.0           # How long a server may stay silent.
  retries: 3                      # Further attempts at a download that may yet succeed.

sample:
  start: null                     # The first quarter. Unset: 1971Q1, or the first in your own observables.
  end: null                       # The last quarter. Unset: 2007Q4, or the last in your own observables.
  first_quarter: null             # The quarter of the first row, if a Dynare file's data have no dates.

mode:
  starts: null                    # Starting points: the defaults, the prior mean, prior draws. (3, 8, 32)

metropolis:
  run: null                       # Whether to check NUTS by it. Unset: unless a file has `mh_replic=0`.
  draws: null                     # Draws kept from each chain. (3000, 60000, 175000)
  tune: null                      # Warm-up steps, which set the proposal's scale. (800, 4000, 10000)
  chains: 4                       # Independent chains.

nuts:
  draws: null                     # Draws kept from each chain. (200, 1500, 5000)
  tune: null                      # Warm-up steps, which set step size and mass matrix. (120, 300, 1000)
  chains: 4                       # Independent chains.
  target_accept: 0.8              # Raise it for shorter steps and fewer divergences.

premium:
  draws: null                     # Posterior draws priced at third order. (100, 1000, 5000)
  longest_maturity: 80            # The end of the mean yield curve, in quarters.

term_premium:
  start: null                     # The first quarter. Unset: 1971Q1.
  end: null                       # The last quarter. Unset: the last that the data and the curve complete.
  draws: null                     # Posterior draws behind the 90% bands. (30, 600, 4000)
  nuts:
    draws: null                   # Draws kept from each chain. (60, 750, 5000)
    tune: null                    # Warm-up steps, which set step size and mass matrix. (60, 250, 1000)
    chains: null                  # Independent chains. (2, 4, 4)
    target_accept: 0.8            # Raise it for shorter steps and fewer divergences.

dynamics:
  horizon: 40                     # Quarters of each impulse response.
  variables: []                   # Those whose responses are drawn. Unset: the observed ones, then the first.

regressions:
  start: 1982                     # The first year of the regressions' sample.
  end: 2019                       # Its last year. Leads and lags may reach outside.
  # `own`, `nakamura_steinsson`, `bauer_swanson` or `nakamura_steinsson_update`; `auto` takes the first of them at
  # hand.
  surprises: auto
  forwards: one_year              # The forward rates in the data's figures: `one_year` or `instantaneous`.
  window_years: 5                 # The length of a rolling window.
  draws: null                     # Posterior draws simulated at third order. (20, 300, 2000)
  samples_per_draw: null          # Simulated samples for each draw, as long as the data. (4, 4, 5)
  population_quarters: null       # The long simulation at the mode, for population values. (10000, 200000, 1000000)

results:
  draws: null                     # Posterior draws behind the 90% bands. (10, 200, 1000)
  horizon: 40                     # Quarters of each impulse response.
  simulated_periods: null         # Quarters over which pricing errors are taken. (500, 2000, 2000)
  # Values of `spending_output` at which the premium is plotted. ([-0.3, -0.2, -0.1, 0.0, 0.3, 0.6], [-0.35, -0.3,
  # -0.25, -0.2, -0.15, -0.1, 0.0, 0.1, 0.2, 0.3, 0.45, 0.6], [-0.35, -0.3, -0.25, -0.2, -0.15, -0.1, 0.0, 0.1, 0.2,
  # 0.3, 0.45, 0.6])
  cyclicality: null
  # The paper's experiments, laid out as `scenarios`.
  paper_scenarios:
    procyclical spending: {spending_output: -0.2}
    procyclical, high habit: {spending_output: -0.2, habit: 0.88}
    mildly procyclical: {spending_output: -0.1}
    mildly procyclical, output stabilised: {spending_output: -0.1, rate_output: 5.4}
    mildly procyclical, inflation stabilised: {spending_output: -0.1, rate_inflation: 2.83}
    no habit: {habit: 0.0}
  scenarios: {}                   # Your own experiments: by name, the parameters that each one sets.

diagnostics:
  draws: null                     # Draws or samples behind predictive checks, means and identification. (30, 300, 4000)
  prior_draws: null               # Draws that measure the prior's determinate share. (200, 3000, 40000)
  long_quarters: null             # The length of the recovery test's long sample. (1000, 3000, 20000)
  nuts:
    draws: null                   # Draws a chain, for the other pricing form and recovery. (180, 750, 5000)
    tune: null                    # Warm-up steps, which set step size and mass matrix. (80, 300, 1000)
    chains: null                  # Independent chains. (2, 4, 4)
    target_accept: 0.8            # Raise it for shorter steps and fewer divergences.

habitat:
  parameters: {}                  # By name or symbol: a value in place of our calibration's, in both cases.
  peg_share: 0.25                 # Under a peg, the short rate's share of the natural rate.
  rate_cost: 0.5                  # The weight on the short rate, where it is costly.
  qe_cost: 0.05                   # The weight on QE, where it is costly.
  first_best_premium: 0.01        # The ten-year excess return of a first best with premia; 0.01 is 1% a year.
  evaluations: null               # The most equilibria solved in a search for a policy. (20, 3000, 10000)
  simulated_years: null           # Daily yields simulated to check each regime's slopes. (25, 400, 2000)
  # The parameters fitted to the data's forward-rate slopes, by name. An empty list skips the fit.
  fit: [risk_aversion, natural_rate_decay, firm_borrowing, rate_shock_decay]

crunch:
  tightening: 6                   # Quarters over which the borrowing limit falls.
  # Durations in quarters to compare, besides the paper's 1, 2 and 3. ([8], [5, 8, 12, 20], [5, 8, 12, 20])
  durations: null
  grid_points: null               # Points on the asset grid. (100, 400, 1500)
  # By name or symbol: other targets or preferences for the market reading, such as debt_new.
  parameters: {}

ladder:
  length: 40                      # The longest maturity, in quarters.
  tax_debt: 0.05                  # The labour tax's response to debt, in the case with tax feedback.
  horizon: 60                     # Quarters for which responses to issuance are shown.
  parameters: {}                  # By name or symbol: a value in place of our calibration's, in both cases.

compute:
  workers: null                   # Local processes; by default one a core, up to four.
  scheduler: null                 # A Dask scheduler's address, such as tcp://127.0.0.1:8786.
  timeout_seconds: 15             # How long to wait for the scheduler, or for a worker when it has none.
