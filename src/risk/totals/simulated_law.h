// The law of a year's amount from simulated years, where no transform gives it.
#ifndef TAILRISK_RISK_TOTALS_SIMULATED_LAW_H
#define TAILRISK_RISK_TOTALS_SIMULATED_LAW_H

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "risk/scenarios/simulation.h"
#include "risk/totals/years.h"

namespace tailrisk {

// The claims of a simulation. Each is capped far out, where every term is used up, and what the cap
// takes is added exactly. So means are right for any tail that has one.
struct CappedLines {
  CappedLines(std::shared_ptr<const Account> of, std::vector<Claims> lines);

  double drawn(Index line) const;
  LineSampler sampler(Index line) const;
  // The mean that the cap takes from a line's part of the amount.
  double beyond(Index line) const;
  // The mean square that it takes from the amount.
  double squares_beyond() const;

  std::shared_ptr<const Account> account;
  std::vector<Claims> claims;
  std::vector<double> caps;
};

// A rough one is smoothed, so that it has slopes in the parameters.
class SimulatedLaw : public PlainLaw {
 public:
  SimulatedLaw(CappedLines lines, Simulation years, std::uint64_t seed, Effort effort);

  double survival(double loss) const override;
  double reaching(double loss) const override { return outcomes().reaching(loss); }
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double deviation(double attachment, double limit) const override;
  double shortfall(double p) const override;
  double nearest_atom(double loss) const override { return outcomes().nearest_atom(loss); }
  // These two need an account that is split.
  double part(Index line, Split split, double p) const override;
  SharedLaw alone(Index line) const override;

  const Outcomes& outcomes() const { return years_.total(); }
  YearPlan plan() const { return {outcomes().size(), seed_}; }
  // Simulation errors.
  double error(const Question& question) const;
  double part_error(Index line, Split split, double p) const;

 private:
  // NaN if it is not known exactly.
  double mean() const;
  const Matrix& parts(Split split, double p) const;

  CappedLines lines_;
  Simulation years_;
  std::uint64_t seed_;
  bool smooth_;
  Array beyond_;
  mutable std::mutex mutex_;
  mutable std::optional<double> mean_;
  mutable std::map<std::pair<Split, double>, Matrix> parts_;
};

using SharedSimulated = std::shared_ptr<const SimulatedLaw>;

// With `refined`, years are added until VaR 0.995 has an error well under 0.5%.
SharedSimulated simulate_years(CappedLines lines, const YearPlan& plan, Effort effort, bool refined,
                               const Execution& execution);

// Rough laws on the same years, in which one line at a time is drawn again with other claims.
class VariedYears {
 public:
  VariedYears(CappedLines lines, const YearPlan& plan);

  SharedSimulated unchanged() const { return law_of(lines_, batches_); }
  SharedSimulated with_line(Index line, const Claims& claims) const;

 private:
  SharedSimulated law_of(CappedLines lines, std::vector<YearBatch> batches) const;

  CappedLines lines_;
  std::uint64_t seed_;
  std::vector<YearBatch> batches_;
};

}  // namespace tailrisk

#endif
