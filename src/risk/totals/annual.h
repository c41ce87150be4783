// A year's total as a model, and the price of a treaty on it.
#ifndef TAILRISK_RISK_TOTALS_ANNUAL_H
#define TAILRISK_RISK_TOTALS_ANNUAL_H

#include <memory>
#include <string>
#include <vector>

#include "numeric/parallel.h"
#include "risk/questions/target.h"
#include "risk/totals/line_sums.h"
#include "risk/totals/years.h"

namespace tailrisk {

// Which losses of a year are added up, and whether gross, ceded or net of a treaty.
struct Account {
  enum class Basis { kGross, kCeded, kNet };

  Basis basis = Basis::kGross;
  Treaty treaty{};
  // The year's largest payout, not their sum. Aggregate terms do not apply to it.
  bool largest = false;
  double years = 1;
  YearPlan simulation{};

  // The amounts that are summed, and what is made of their sum.
  Payout each_loss() const;
  Payout of_sum() const;
  // The loss net of aggregate terms is no function of one sum, unless the treaty takes whole
  // losses.
  bool needs_simulation() const {
    return basis == Basis::kNet && !largest && treaty.has_aggregate_terms() &&
           !treaty.is_stop_loss();
  }
};

class AnnualModel : public LawModel {
 public:
  using Lines = std::vector<std::shared_ptr<const ClaimsModel>>;

  AnnualModel(Lines lines, Account account, Effort effort = Effort::kFull);

  // Simulates the fitted law once, for all the questions.
  void prepare(const Execution& execution);
  // Makes answers posterior medians. Every tail that is not known must have a posterior.
  void integrate();
  // `largest_shape` is the largest that the priors allow.
  static std::unique_ptr<LawModel> predictive(std::shared_ptr<const AnnualModel> model,
                                              double largest_shape, const Execution& execution);

  // With `predictive`, each year has its own draw of the parameters.
  Array draw_years(const YearPlan& simulation, bool predictive, const Execution& execution) const;

  Neighbourhood neighbourhood(const Vector& point) const override;
  // With a factor for each line.
  Likelihood likelihood() const override;
  std::vector<TailShape> shapes() const override;
  bool is_unlimited() const override;
  bool is_simulated() const override { return account_.needs_simulation(); }
  const Posterior* posterior() const override { return posterior_.get(); }
  // The mean number of losses of each line.
  BasicCoefficient<Taylor> coefficient_at(const Vector& point, Index which) const override;
  std::unique_ptr<Model> replicate(Random& random) const override;

 protected:
  SharedLaw make_law(const Vector& point, Effort effort) const override;

 private:
  std::vector<Claims> claims(const Vector& point) const;
  SharedLaw law_for(const Vector& point, Effort effort, const YearPlan& simulation,
                    const Execution& execution) const;
  SharedLaw law_of_sums(SharedSums sums, Effort effort) const;
  Sampler posterior_sampler() const;
  // The sum of the lines' ClaimsModel::far_loss().
  double far_loss(const Vector& point) const;
  WeightedPoints posterior_sample(Index size) const;

  Lines lines_;
  Account account_;
  Effort effort_;
  std::shared_ptr<const Posterior> posterior_;
  // The simulated laws at the draws of the posterior, which all questions share.
  struct SimulatedDraws;
  std::shared_ptr<SimulatedDraws> simulated_;
};

// "expected_loss", "sd", "premium", "attach" or "exhaust". The model's total must be the year's sum
// over the treaty's layer.
Query treaty_query(const Treaty& treaty, const std::string& quantity);

}  // namespace tailrisk

#endif
