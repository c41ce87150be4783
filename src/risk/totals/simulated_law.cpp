#include "risk/totals/simulated_law.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "risk/totals/exact_mean.h"
#include "risk/totals/ledger.h"
#include "risk/totals/line_sums.h"

namespace tailrisk {
namespace {

// The least chance that has a quantile. Claims are capped where a hundredth of it is left.
constexpr double kRarestYear = 1e-7;
// Of each line's largest losses, so many are drawn one by one. The sum of the others is then close
// to a gamma variable.
constexpr double kDrawnClaims = 8;

// Years of claims, valued by a programme.
class YearScenarios : public Scenarios {
 public:
  YearScenarios(std::shared_ptr<const Account> account, std::function<YearBatch(Index)> batch)
      : account_(std::move(account)), batch_(std::move(batch)) {}

  Index components() const override { return account_->split ? account_->lines() : 1; }
  Index batch() const override { return kYearBatch; }
  Index task_size() const override { return kYearBatch; }

  ScenarioBlock draw(const std::vector<Index>& numbers) const override {
    const auto count = static_cast<Index>(numbers.size());
    ScenarioBlock block{Matrix(count, components()), Array(count)};
    Ledger ledger(*account_, account_->needs_order());
    YearBatch years;
    for (Index row = 0, held = -1; row < count; ++row) {
      checkpoint_at(row, 256);
      if (std::exchange(held, numbers[row] / kYearBatch) != numbers[row] / kYearBatch) {
        years = batch_(held);
      }
      ledger.enter(years, numbers[row] % kYearBatch);
      block.weights[row] = years.weights[numbers[row] % kYearBatch];
      if (account_->split) {
        block.losses.row(row) = ledger.amounts();
      } else {
        block.losses(row, 0) = ledger.amounts().sum();
      }
    }
    return block;
  }

 private:
  std::shared_ptr<const Account> account_;
  std::function<YearBatch(Index)> batch_;
};

YearSource source_of(const CappedLines& lines, std::uint64_t seed) {
  std::vector<LineDraw> draws;
  for (Index line = 0; line < lines.account->lines(); ++line) {
    draws.push_back(quick_draw(lines.sampler(line)));
  }
  return {*lines.account, std::move(draws), seed, true};
}

// Outcomes of capped claims, with the mean that the caps took.
class RestoredLaw : public PlainLaw {
 public:
  RestoredLaw(Outcomes years, double beyond) : years_(std::move(years)), beyond_(beyond) {}

  double survival(double loss) const override { return years_.survival(loss); }
  double quantile(double p) const override { return years_.quantile(p); }
  double layer(double attachment, double limit) const override {
    return years_.layer(attachment, limit) + (std::isinf(limit) ? beyond_ : 0);
  }

 private:
  Outcomes years_;
  double beyond_;
};

}  // namespace

CappedLines::CappedLines(std::shared_ptr<const Account> of, std::vector<Claims> lines)
    : account(std::move(of)), claims(std::move(lines)) {
  for (Index line = 0; line < account->lines(); ++line) {
    const double far = account->gross(line, claims[line]).quantile(0.01 * kRarestYear);
    caps.push_back(std::min(std::max(far, account->far_claim(line)), 1e300));
  }
}

// A stop loss can take the large claims and leave a small one, or the reverse. So for the year's
// largest amount, enough are drawn that a dozen fall into the part of the year that counts.
double CappedLines::drawn(Index line) const {
  double count = kDrawnClaims;
  for (const Treaty& treaty : account->programme) {
    if (!account->largest || !treaty.lines[line] || treaty.attachment > 0 ||
        !treaty.has_aggregate_terms()) {
      continue;
    }
    double mean = 0;
    for (Index other = 0; other < account->lines(); ++other) {
      mean += treaty.lines[other] ? account->gross(other, claims[other]).layer(0, caps[other]) : 0;
    }
    const double kept = account->view == Account::View::kNet ? treaty.aggregate_deductible : 0;
    const double most = std::max(1000.0 / treaty.lines.count(), kDrawnClaims);
    count = std::max(count, kept > 0 ? std::min(12 * mean / kept, most) : most);
  }
  return count;
}

LineSampler CappedLines::sampler(Index line) const {
  return {account->gross(line, claims[line]),
          {drawn(line), account->small_claim(line), account->largest || account->needs_order(),
           caps[line], account->largest}};
}

double CappedLines::beyond(Index line) const {
  const double share = account->far_share(line);
  return share > 0 ? share * account->gross(line, claims[line]).layer(caps[line], kInf) : 0;
}

double CappedLines::squares_beyond() const {
  double sum = 0;
  for (Index line = 0; line < account->lines(); ++line) {
    const double share = account->far_share(line);
    if (beyond(line) > 0) {
      const Payout taken = Payout::ceded({caps[line], kInf, share});
      const double spread = line_sums({account->amounts(line, claims[line], taken)})->deviation();
      sum += spread * spread + 2 * share * caps[line] * beyond(line);
    }
  }
  return sum;
}

SimulatedLaw::SimulatedLaw(CappedLines lines, Simulation years, std::uint64_t seed, Effort effort)
    : lines_(std::move(lines)),
      years_(std::move(years)),
      seed_(seed),
      smooth_(effort == Effort::kRough),
      beyond_(Array::NullaryExpr(lines_.account->lines(),
                                 [this](Index line) { return lines_.beyond(line); })) {}

double SimulatedLaw::survival(double loss) const {
  const double reach = 0.02 * loss;
  const double sharp = outcomes().survival(loss);
  if (!smooth_ || loss <= 0) {
    return sharp;
  }
  // Beside an atom the mean over a range would be neither side's chance.
  const double smoothed = outcomes().layer(loss - reach, 2 * reach) / (2 * reach);
  return std::abs(smoothed - sharp) < 0.1 * sharp ? smoothed : sharp;
}

double SimulatedLaw::quantile(double p) const {
  if (p < kRarestYear) {
    return kNaN;
  }
  const double reach = 0.2 * std::min(p, 1 - p);
  const auto worst = [this](double share) { return share * outcomes().shortfall(share); };
  return smooth_ ? (worst(p + reach) - worst(p - reach)) / (2 * reach) : outcomes().quantile(p);
}

double SimulatedLaw::mean() const {
  const std::lock_guard<std::mutex> lock(mutex_);
  return mean_ ? *mean_ : mean_.emplace(exact_mean(*lines_.account, lines_.claims));
}

double SimulatedLaw::layer(double attachment, double limit) const {
  if (std::isfinite(limit)) {
    return outcomes().layer(attachment, limit);
  }
  return attachment <= 0 && !std::isnan(mean())
             ? mean() - attachment
             : outcomes().layer(attachment, limit) + beyond_.sum();
}

double SimulatedLaw::deviation(double attachment, double limit) const {
  return std::hypot(outcomes().deviation(attachment, limit),
                    std::isinf(limit) ? std::sqrt(lines_.squares_beyond()) : 0);
}

double SimulatedLaw::shortfall(double p) const {
  return p < kRarestYear ? kNaN : outcomes().shortfall(p) + beyond_.sum() / p;
}

const Matrix& SimulatedLaw::parts(Split split, double p) const {
  const std::lock_guard<std::mutex> lock(mutex_);
  Matrix& known = parts_[{split, p}];
  if (known.size() == 0) {
    const Measure measure = split == Split::kQuantile ? Measure::kQuantile : Measure::kShortfall;
    known = years_.allocate({{measure, p}}, {});
  }
  return known;
}

double SimulatedLaw::part(Index line, Split split, double p) const {
  return parts(split, p)(line, 0) + (split == Split::kShortfall ? beyond_[line] / p : 0);
}

double SimulatedLaw::part_error(Index line, Split split, double p) const {
  return parts(split, p)(line, 1);
}

SharedLaw SimulatedLaw::alone(Index line) const {
  return std::make_shared<RestoredLaw>(years_.component(line), beyond_[line]);
}

double SimulatedLaw::error(const Question& question) const {
  const bool of_mean =
      question.measure == Measure::kLayer && question.at <= 0 && std::isinf(question.limit);
  return of_mean && !std::isnan(mean()) ? 0 : outcomes().error(question);
}

SharedSimulated simulate_years(CappedLines lines, const YearPlan& plan, Effort effort, bool refined,
                               const Execution& execution) {
  const auto batch = [source = source_of(lines, plan.seed)](Index number) {
    return source.batch(number);
  };
  Simulation years(std::make_shared<YearScenarios>(lines.account, batch), plan.years,
                   lines.account->split, execution);
  if (refined) {
    // The lines' parts of all years must fit in memory.
    const Index most = std::min(16 * plan.years, (Index{1} << 24) / lines.account->lines());
    years.refine({{Measure::kQuantile, 0.005}, 0.0035, 0.003, most / kYearBatch * kYearBatch},
                 execution);
  }
  return std::make_shared<SimulatedLaw>(std::move(lines), std::move(years), plan.seed, effort);
}

VariedYears::VariedYears(CappedLines lines, const YearPlan& plan)
    : lines_(std::move(lines)), seed_(plan.seed) {
  const YearSource source = source_of(lines_, plan.seed);
  for (Index number = 0; number < plan.years / kYearBatch; ++number) {
    batches_.push_back(source.batch(number));
  }
}

SharedSimulated VariedYears::law_of(CappedLines lines, std::vector<YearBatch> batches) const {
  const Index count = kYearBatch * static_cast<Index>(batches.size());
  const auto batch = [batches = std::move(batches)](Index number) { return batches[number]; };
  Simulation years(std::make_shared<YearScenarios>(lines.account, batch), count,
                   lines.account->split, {});
  return std::make_shared<SimulatedLaw>(std::move(lines), std::move(years), seed_, Effort::kRough);
}

// The matches of dependent lines stay. Given its total, a line's year is independent of the others,
// so to first order that is the change in the whole.
SharedSimulated VariedYears::with_line(Index line, const Claims& claims) const {
  CappedLines changed = lines_;
  changed.claims[line] = claims;
  const LineDraw draw = quick_draw(changed.sampler(line));
  std::vector<YearBatch> batches;
  batches.reserve(batches_.size());
  for (const YearBatch& batch : batches_) {
    batches.push_back(batch.with_line(line, draw));
  }
  return law_of(std::move(changed), std::move(batches));
}

}  // namespace tailrisk
