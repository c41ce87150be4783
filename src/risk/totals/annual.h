// A year's amount as a model: its law at any parameters of its lines.
#ifndef TAILRISK_RISK_TOTALS_ANNUAL_H
#define TAILRISK_RISK_TOTALS_ANNUAL_H

#include <memory>
#include <vector>

#include "risk/totals/year_law.h"
#include "risk/totals/year_table.h"

namespace tailrisk {

class AnnualModel : public LawModel {
 public:
  using Lines = std::vector<std::shared_ptr<const ClaimsModel>>;

  // The simulation at the estimate. The answers rest on so many `years`, and have `error_factor`
  // times its errors.
  struct Simulated {
    SharedSimulated law;
    Index years = 0;
    double error_factor = 1;
    // For a posterior, whose draws all share a few years: the account's law from many.
    SharedLaw precise{};
  };

  // The `plan` has the least number of years, for an account that is simulated.
  AnnualModel(Lines lines, YearMethod method, const YearPlan& plan, Effort effort = Effort::kFull);

  // One of these three makes it ready. The first works out the fitted law once, for all questions.
  void prepare(const Execution& execution);
  // Makes answers posterior medians.
  void integrate(const Execution& execution);
  // `largest_shapes` has the largest that each line's prior allows.
  static std::unique_ptr<LawModel> predictive(std::shared_ptr<AnnualModel> model,
                                              const Array& largest_shapes,
                                              const Execution& execution);

  const YearMethod& method() const { return method_; }
  const Simulated& simulated() const { return simulated_; }
  // With `predictive`, each year has its own draw of the parameters.
  std::vector<TableLine> table_lines(bool predictive) const;

  Neighbourhood neighbourhood(const Vector& point) const override;
  // With a factor for each line.
  Likelihood likelihood() const override;
  std::vector<TailShape> shapes() const override;
  bool is_simulated() const override { return method_.simulates(); }
  const Posterior* posterior() const override { return posterior_.get(); }
  // The mean number of losses of each line.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

 protected:
  SharedLaw make_law(const Vector& point, Effort effort) const override;

 private:
  std::vector<Claims> claims(const Vector& point) const;
  YearPlan plan_for(Effort effort) const;
  SharedLaw law_for(const Vector& point, Effort effort, const YearPlan& plan) const;
  // For answers that rest on so many years at other points than the estimate.
  void gauge_error(Index years, const Execution& execution);
  Sampler posterior_sampler() const;
  // The sum of the lines' ClaimsModel::far_loss().
  double far_loss(const Vector& point) const;
  WeightedPoints posterior_sample(Index size) const;

  Lines lines_;
  YearMethod method_;
  YearPlan plan_;
  Effort effort_;
  Simulated simulated_;
  std::shared_ptr<const Posterior> posterior_;
  // Simulated laws that all questions share: those at the draws of the posterior, or beside the
  // estimate.
  class SharedLaws;
  std::shared_ptr<SharedLaws> shared_;
};

}  // namespace tailrisk

#endif
