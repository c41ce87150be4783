#include "risk/totals/year_questions.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace tailrisk {
namespace {

Split split_of(const Question& question) {
  return question.measure == Measure::kQuantile ? Split::kQuantile : Split::kShortfall;
}

// (mean * E + deviations * sd) of the year's payment. If it is `reinstated`, it is the initial
// premium that brings that in with the expected reinstatement premiums, pro rata to the amount.
struct Charge {
  Treaty treaty;
  double mean;
  double deviations;
  bool reinstated;

  double expected(const PlainLaw& sum) const {
    return treaty.share * sum.layer(treaty.aggregate_deductible, treaty.aggregate_limit);
  }
  double deviation(const PlainLaw& sum) const {
    return treaty.share * sum.deviation(treaty.aggregate_deductible, treaty.aggregate_limit);
  }
  double premiums(const PlainLaw& sum) const {
    return 1 + (reinstated ? treaty.mean_reinstatements(sum) : 0);
  }

  double operator()(const PlainLaw& sum) const {
    return ((mean > 0 ? mean * expected(sum) : 0) +
            (deviations > 0 ? deviations * deviation(sum) : 0)) /
           premiums(sum);
  }

  // By the delta method.
  double error(const SimulatedLaw& sum) const {
    const Payout paid = Payout::ceded(treaty.each_year());
    const bool by_mean = !treaty.has_aggregate_terms() && sum.error({Measure::kLayer, 0}) == 0;
    const double centre = expected(sum);
    const double spread = deviations > 0 ? deviation(sum) : 0;
    const double charge = reinstated ? (*this)(sum) : 0;
    const auto term = [&](double x) {
      const double linear = mean * paid(x) - charge * treaty.reinstatements(x);
      const double square = spread > 0 ? std::pow(paid(x) - centre, 2) / (2 * spread) : 0;
      return (by_mean ? 0 : linear) + deviations * square;
    };
    return sum.outcomes().error_of_mean(term) / premiums(sum);
  }
};

YearQuestion charge_question(const Charge& charge) {
  const int order = std::isinf(charge.treaty.aggregate_limit) ? 1 + (charge.deviations > 0) : 0;
  return {{charge, order}, [charge](const SimulatedLaw& sum) { return charge.error(sum); }};
}

// The chance that the sum passes an amount, or that it is `reached`.
YearQuestion chance_question(double amount, bool reached) {
  const auto chance = [=](const PlainLaw& sum) {
    return std::isinf(amount) ? 0 : reached ? sum.reaching(amount) : sum.survival(amount);
  };
  const Question passed{Measure::kProbability, std::min(amount, 1e300) * (reached ? 1 - 1e-10 : 1)};
  return {{chance, 0, {}, true, 1},
          [passed](const SimulatedLaw& sum) { return sum.error(passed); }};
}

// The draws of a posterior share their years, and so most of their error. It shows at the estimate,
// against far more years. An answer on an atom has none.
void remove_shared_error(const AnnualModel& year, const Functional& functional, Index row,
                         Matrix& table) {
  const SharedLaw rough = year.law(year.estimate);
  const double ratio = functional.answer(*year.simulated().precise) / functional.answer(*rough);
  for (Index column = 0; column < 3 && std::abs(ratio - 1) < 0.25; ++column) {
    double& found = table(row, column);
    const bool on_atom = std::abs(rough->nearest_atom(found) - found) < 1e-10 * found;
    found = on_atom ? found : std::min(ratio * found, functional.largest);
  }
}

}  // namespace

YearQuestion amount_question(const AnnualModel& year, const Question& question) {
  const bool exact = !year.method().simulates_amount();
  Functional functional = functional_of(question);
  // A Wald limit of the largest gross claim must not pass the maximum or the policy's limit.
  const Account& account = year.method().account();
  if (account.largest && account.programme.empty() && question.measure != Measure::kProbability) {
    functional.largest = year.method().bound();
  }
  return {functional, [=](const SimulatedLaw& law) { return exact ? 0 : law.error(question); }};
}

YearQuestion part_question(const Question& question, Index line) {
  const Split split = split_of(question);
  const double p = question.at;
  Functional part{[=](const PlainLaw& law) { return law.part(line, split, p); },
                  split == Split::kShortfall ? 1 : 0};
  part.factor = line;
  return {part, [=](const SimulatedLaw& law) { return law.part_error(line, split, p); }};
}

YearQuestion standalone_question(const Question& question, Index line) {
  const Reading measure = functional_of(question).answer;
  return {{[=](const PlainLaw& law) { return measure(*law.alone(line)); }},
          [](const SimulatedLaw&) { return kNaN; }};
}

YearQuestion treaty_question(const Treaty& treaty, const std::string& quantity,
                             const Loading& loading) {
  if (quantity == "expected_loss" || quantity == "premium") {
    return charge_question({treaty, 1, 0, quantity == "premium"});
  }
  if (quantity == "sd") {
    return charge_question({treaty, 0, 1, false});
  }
  if (quantity == "price") {
    const double gross_up = 1 / (1 - loading.expenses);
    return charge_question({treaty, gross_up, gross_up * loading.deviations, true});
  }
  if (quantity == "attach") {
    return chance_question(treaty.aggregate_deductible, false);
  }
  if (quantity == "exhaust") {
    return chance_question(treaty.aggregate_deductible + treaty.aggregate_limit, true);
  }
  throw std::logic_error("not a quantity of a treaty");
}

Matrix year_answers(const Model& model, const AnnualModel& year,
                    const std::vector<YearQuestion>& questions, const IntervalOptions& options,
                    const Execution& execution) {
  std::vector<Query> queries;
  queries.reserve(questions.size());
  for (const YearQuestion& question : questions) {
    queries.emplace_back([&question](const Model& asked) {
      return law_target(dynamic_cast<const LawModel&>(asked), question.functional);
    });
  }
  Matrix table = Matrix::Zero(static_cast<Index>(queries.size()), 4);
  table.leftCols(3) = answer(model, queries, options, execution);
  const AnnualModel::Simulated& simulated = year.simulated();
  for (Index row = 0; simulated.law && row < table.rows(); ++row) {
    if (simulated.precise) {
      remove_shared_error(year, questions[row].functional, row, table);
    }
    const double error = questions[row].error(*simulated.law);
    table(row, 3) = std::isinf(table(row, 0)) ? 0 : simulated.error_factor * error;
  }
  return table;
}

}  // namespace tailrisk
