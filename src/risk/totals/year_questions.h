// The questions to a year: about its amount, the parts of its lines, and the price of a treaty.
#ifndef TAILRISK_RISK_TOTALS_YEAR_QUESTIONS_H
#define TAILRISK_RISK_TOTALS_YEAR_QUESTIONS_H

#include <string>
#include <vector>

#include "risk/inference/interval.h"
#include "risk/questions/law_target.h"
#include "risk/totals/annual.h"

namespace tailrisk {

struct YearQuestion {
  Functional functional;
  // The simulation error of its answer.
  std::function<double(const SimulatedLaw&)> error;
};

YearQuestion amount_question(const AnnualModel& year, const Question& question);

// For a quantile or shortfall of an account that is split: a line's contribution to it, and the
// same measure of that line alone.
YearQuestion part_question(const Question& question, Index line);
YearQuestion standalone_question(const Question& question, Index line);

// The premium pays the expected loss and so many standard deviations, after this share of expenses.
struct Loading {
  double deviations = 0;
  double expenses = 0;
};

// "expected_loss", "sd", "premium", "attach", "exhaust" or "price". The account must be the year's
// sum over the treaty's layer.
YearQuestion treaty_question(const Treaty& treaty, const std::string& quantity,
                             const Loading& loading);

// As answer(), with a fourth column for the simulation errors. `model` is the year, or its
// predictive law.
Matrix year_answers(const Model& model, const AnnualModel& year,
                    const std::vector<YearQuestion>& questions, const IntervalOptions& options,
                    const Execution& execution);

}  // namespace tailrisk

#endif
