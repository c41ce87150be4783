// Generated from bind/ by tools/document.R: do not edit by hand.
// Rcpp::compileAttributes() reads no subfolder, and pkgbuild reruns it before it compiles.
// This list lets it find the exports. No source file includes it.

// bind/backtest.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_roll(const Rcpp::NumericVector& x, const Rcpp::List& settings,
                     const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_roll_portfolio(const Rcpp::NumericMatrix& x, const Rcpp::List& book,
                               const std::string& dependence, const Rcpp::List& settings,
                               const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
double core_mcneil_frey(const Rcpp::NumericVector& residuals, const Rcpp::List& resampling,
                        const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
double core_acerbi_szekely(const Rcpp::NumericVector& ratios, double days, double p,
                           const Rcpp::List& resampling, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_violation_tests(const Rcpp::IntegerVector& violated,
                                         const Rcpp::NumericVector& var, double p,
                                         const Rcpp::List& resampling,
                                         const Rcpp::List& execution);

// bind/baseline.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_truncated_lognormal(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_normal(const Rcpp::NumericVector& x, bool lognormal,
                           const Rcpp::CharacterVector& names);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_student(const Rcpp::NumericVector& x);

// bind/claims.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_body(const Rcpp::List& body, const Rcpp::CharacterVector& names);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_fit_counts(const Rcpp::List& counts);

// bind/cluster.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_extremal_index(const Rcpp::NumericVector& positions, double observations,
                                        const std::string& method, double length, double z);

// bind/copula.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_copula(const Rcpp::NumericMatrix& u, const Rcpp::List& spec,
                                bool density);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_copula_draw(int n, int dimension, const Rcpp::List& spec, double seed);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_pickands(const Rcpp::NumericVector& t, const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
double core_copula_chi(const Rcpp::List& spec);

// bind/counting.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_product_limit(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                              const Rcpp::NumericVector& at);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_complete_counts(const Rcpp::NumericVector& x, const Rcpp::List& marks,
                                const Rcpp::NumericVector& floor,
                                const Rcpp::NumericVector& threshold, double typical);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_martingale_residuals(const Rcpp::NumericVector& x,
                                              const Rcpp::List& marks);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_level_weights(const Rcpp::NumericVector& x,
                                       const Rcpp::IntegerVector& cell, const Rcpp::List& cells);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_group_sums(const Rcpp::NumericVector& x, const Rcpp::IntegerVector& group,
                                    int count);
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_match_pairs(const Rcpp::IntegerVector& first,
                                     const Rcpp::IntegerVector& second,
                                     const Rcpp::IntegerVector& known_first,
                                     const Rcpp::IntegerVector& known_second);

// bind/diagnose.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_lower_values(const Rcpp::NumericVector& descending);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_mean_excess(const Rcpp::NumericVector& descending,
                            const Rcpp::NumericVector& thresholds, double z);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_hill(const Rcpp::NumericVector& descending, const Rcpp::IntegerVector& k,
                     bool from_kth, const std::string& method, double z);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_stability(const Rcpp::NumericVector& descending,
                          const Rcpp::NumericVector& thresholds, const Rcpp::List& questions,
                          bool fixed_rate, const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_goodness(const Rcpp::List& spec, bool anderson_darling,
                                  const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_study(const Rcpp::NumericMatrix& samples, const Rcpp::IntegerVector& k,
                               double p, bool from_kth, const Rcpp::List& execution);

// bind/distribution.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_density(const Rcpp::NumericVector& x, const Rcpp::List& parameters,
                                 bool gev, bool as_log);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_probability(const Rcpp::NumericVector& q, const Rcpp::List& parameters,
                                     bool gev, bool lower, bool as_log);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_law_quantile(const Rcpp::NumericVector& p, const Rcpp::List& parameters,
                                      bool gev, bool lower, bool as_log);

// bind/filter.cpp
// [[Rcpp::export(rng = false)]]
SEXP core_trading(const Rcpp::NumericVector& x);
// [[Rcpp::export(rng = false)]]
int core_tail_moves(int k, int days, int moves, double activity);
// [[Rcpp::export(rng = false)]]
double core_past_ties(const Rcpp::NumericVector& residuals, double threshold);
// [[Rcpp::export(rng = false)]]
bool core_needs_moments(const Rcpp::NumericVector& residuals, int k);
// [[Rcpp::export(rng = false)]]
SEXP core_fit_filter(const Rcpp::NumericVector& x, const Rcpp::List& settings, bool thin);

// bind/fit.cpp
// [[Rcpp::export(rng = false)]]
SEXP core_new_fit(SEXP fields, SEXP given, SEXP classes);

// bind/forecast.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_period_losses(const Rcpp::NumericMatrix& x, int days,
                                       const Rcpp::List& holding);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_run_on(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_day_answer(const Rcpp::List& day,
                                         const Rcpp::NumericVector& covariance,
                                         const Rcpp::List& questions, const Rcpp::List& options);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_day_bootstrap(const Rcpp::List& spec, const Rcpp::List& questions,
                                            const Rcpp::List& options,
                                            const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_horizon_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                        const Rcpp::List& horizon, const Rcpp::List& options,
                                        const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_filtered_errors(const Rcpp::List& spec, int days, double rate,
                                         const Rcpp::List& resampling,
                                         const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_simulate_filter(const Rcpp::List& spec, int days, int paths, double seed);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_predict_filter(const Rcpp::List& spec, int days);

// bind/gev.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gev(const Rcpp::NumericVector& maxima, bool pwm, double shape);
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_run_maxima(const Rcpp::NumericVector& x,
                                    const Rcpp::IntegerVector& block);

// bind/gpd.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_gpd(const Rcpp::NumericVector& x, double threshold, bool pwm,
                        Rcpp::Nullable<Rcpp::List> marks, SEXP maximum);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_excess_law(const Rcpp::NumericVector& x, const Rcpp::List& law,
                                    bool inverse);

// bind/hill.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_joint_hill(const Rcpp::List& spec);

// bind/input.cpp
// [[Rcpp::export(rng = false)]]
bool core_all_finite(const Rcpp::NumericVector& x);
// [[Rcpp::export(rng = false)]]
bool core_in_order(const Rcpp::NumericVector& x);
// [[Rcpp::export(rng = false)]]
bool core_steps_like_prices(const Rcpp::NumericVector& x);
// [[Rcpp::export(rng = false)]]
bool core_beyond_doubt(const Rcpp::NumericVector& x);
// [[Rcpp::export(rng = false)]]
double core_largest(const Rcpp::NumericVector& x, double rank);
// [[Rcpp::export(rng = false)]]
double core_quantile(const Rcpp::NumericVector& x, double prob);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_descending(const Rcpp::NumericVector& x, bool positive = false);

// bind/joint.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_joint(const Rcpp::NumericMatrix& losses, const Rcpp::NumericVector& thresholds,
                          const std::string& family, const Rcpp::List& coefficients);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer_joint(const Rcpp::List& spec, const Rcpp::List& questions,
                                      const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_draw_joint(const Rcpp::List& spec, int n, double seed);

// bind/portfolio.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_dependence(const std::string& kind, const Rcpp::NumericMatrix& residuals,
                               const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_next_correlation(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_sample_dependence(const Rcpp::List& spec, int days);
// [[Rcpp::export(rng = false)]]
double core_gain_shape(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_portfolio_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                 const Rcpp::List& plan, const Rcpp::List& options,
                                 const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_portfolio_changes(const Rcpp::List& specs, const Rcpp::List& plans,
                                  const Rcpp::List& question, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_simulate_portfolio(const Rcpp::List& spec, const Rcpp::List& plan, int days,
                                   int paths, double seed);

// bind/posterior.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_moments(const Rcpp::List& spec, int count);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_draws(const Rcpp::List& spec, int count,
                                         const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_posterior_quantiles(const Rcpp::List& spec, const Rcpp::List& questions,
                                             const Rcpp::NumericVector& probs);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_shape_likelihood(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_learn_priors(const Rcpp::List& likelihoods);

// bind/regression.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_fit_part(const Rcpp::List& spec, const Rcpp::CharacterVector& names,
                         const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
bool core_spans(const Rcpp::List& outer, const Rcpp::List& inner);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_residuals(const Rcpp::List& spec);

// bind/risk.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_profile_curve(const Rcpp::List& spec, const Rcpp::List& question,
                                       const Rcpp::NumericVector& roots,
                                       const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_covariance(const Rcpp::List& spec, int count);

// bind/selection.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_select_threshold(const Rcpp::NumericVector& descending, const Rcpp::List& rule,
                                 const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
int core_first_stable(const Rcpp::NumericVector& estimate, const Rcpp::NumericVector& lower,
                      const Rcpp::NumericVector& upper);

// bind/stress.cpp
// [[Rcpp::export(rng = false)]]
SEXP core_fit_stress(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_answer_stress(const Rcpp::List& spec, const Rcpp::List& asked,
                                       const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_stress_curve(const Rcpp::List& spec, const Rcpp::IntegerVector& series,
                                      const Rcpp::NumericVector& residual,
                                      const Rcpp::NumericVector& at);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_worst_window(const Rcpp::NumericVector& losses, int days, double p);

// bind/text.cpp
// [[Rcpp::export(rng = false)]]
bool core_is_ascii(const Rcpp::RawVector& bytes, int first);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_find_records(const Rcpp::RawVector& bytes, const std::string& sep, double skip,
                             double most);
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix core_find_fields(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& records,
                                     const std::vector<int>& columns);
// [[Rcpp::export(rng = false)]]
Rcpp::List core_code_fields(const Rcpp::RawVector& bytes, const std::string& sep,
                            const Rcpp::IntegerVector& fields, const std::string& form,
                            const std::vector<double>& spared);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_read_digits(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& fields,
                                     const Rcpp::IntegerVector& power);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_read_clocks(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& fields);

// bind/year.cpp
// [[Rcpp::export(rng = false)]]
Rcpp::List core_account_traits(const Rcpp::List& spec);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_year_answer(const Rcpp::List& spec, const Rcpp::List& questions,
                                     const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_price_treaty(const Rcpp::List& spec, const Rcpp::List& asked,
                                      const Rcpp::List& options, const Rcpp::List& execution);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_year_table(const Rcpp::List& spec, const Rcpp::List& options,
                                    const std::string& by);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix core_layer_amounts(const Rcpp::List& claims, const Rcpp::List& treaties);
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_yearly_payment(const Rcpp::NumericVector& sums, const Rcpp::List& treaty);
