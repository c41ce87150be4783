destination: out/site

template:
  bootstrap: 5

reference:
  - title: Overview
    contents:
      - tailrisk-package
      - tailrisk-glossary
      - tailrisk-models
      - tailrisk-intervals
      - tailrisk-time
      - tailrisk-counting
      - tailrisk-tables
      - tailrisk-names
      - tailrisk-covariates
      - tail_report
  - title: Losses
    contents:
      - read_series
      - as_losses
      - tailrisk-losses
      - as_claims
      - screen_losses
      - portfolio_losses
      - block_maxima
      - decluster
  - title: Models
    contents:
      - starts_with("fit_")
      - ends_with("_model")
      - shape_prior
      - posterior_draws
      - raise_threshold
      - maxima_limit
  - title: Questions
    contents:
      - risk_measures
      - tail_probability
      - layer_loss
      - tailrisk-forecasts
      - tailrisk-recommended
      - tailrisk-still-prices
      - tailrisk-portfolio
      - tailrisk-dynamic
      - tailrisk-revalue
      - risk_change
      - risk_contributions
      - stress_losses
      - stressed_window
      - joint_probability
      - covar
      - compare_risk
      - risk_table
  - title: A year of claims
    contents:
      - annual_loss
      - simulate.tailrisk_annual
      - treaty
      - programme
      - price_treaty
      - burning_cost
  - title: Thresholds and diagnostics
    contents:
      - select_threshold
      - mean_excess
      - hill
      - stability
      - block_stability
      - cumulative_volatility
      - gof_test
      - extremal_index
      - tail_dependence
      - pickands_estimate
      - simulation_study
  - title: Backtests
    contents:
      - contains("backtest")
      - traffic_light
      - rank_methods
  - title: Methods of fits
    contents:
      - tailrisk-methods
      - tailrisk-filters
      - tailrisk-joint-methods
      - tailrisk-portfolio-methods
      - summary.tailrisk_fit
      - profile.tailrisk_fit
      - anova.tailrisk_fit
      - predict.tailrisk_fit
      - quantile.tailrisk_fit
      - update.tailrisk_fit
      - plot.tailrisk_fit
      - plot.tailrisk_claims
      - plot.tailrisk_filter
      - plot.tailrisk_joint
      - plot.tailrisk_portfolio
      - plot.tailrisk_stress
      - autoplot
  - title: Distributions
    contents:
      - dgpd
      - dgev
      - dpareto
      - dcopula
  - title: Data
    contents:
      - has_keyword("datasets")
