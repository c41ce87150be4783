// Questions to a model whose law is in plain numbers.
#ifndef TAILRISK_RISK_QUESTIONS_LAW_TARGET_H
#define TAILRISK_RISK_QUESTIONS_LAW_TARGET_H

#include <functional>
#include <memory>
#include <optional>

#include "models/law.h"
#include "risk/questions/question.h"

namespace tailrisk {

using Reading = std::function<double(const PlainLaw&)>;

struct Functional {
  Reading answer;
  // The answer is infinite for an unlimited law without a moment of this order. Zero if it is
  // always finite.
  int order = 0;
  // For the gradient. Given the rough law and the answer, it returns a cheaper and smoother
  // function of the law that changes as the answer does to first order. By default the answer
  // itself.
  std::function<Reading(const PlainLaw&, double)> surrogate{};
  // The working scale is the logarithm, or else the answer itself.
  bool logarithmic = true;
  double largest = kInf;
  // If only one factor's tail can make it infinite, that one.
  std::optional<std::size_t> factor{};
};

Functional functional_of(const LawModel& model, const Question& question);
// The same for a law without a model.
Functional functional_of(const Question& question, bool logarithmic = true, double most_chance = 1);

// Its derivatives come from differences of rough laws, and only contour() has a Hessian.
std::unique_ptr<Target> law_target(const LawModel& model, Functional functional);

}  // namespace tailrisk

#endif
