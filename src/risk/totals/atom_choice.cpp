#include "risk/totals/atom_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/order.h"

namespace tailrisk {
namespace {

constexpr double kNegligibleAtom = 1e-7;
// The work is one unit for each atom and listed total where totals are multiples of a span, and
// this much where they must be sorted.
constexpr double kSortedWork = 32;
constexpr Index kMostFree = 32;

// The largest number of which both are multiples, or zero if it is under `least`.
double shared_span(double span, double value, double least) {
  const auto divides = [](double part, double whole) {
    return std::abs(whole - part * std::round(whole / part)) <= 0.25 * kSameAmount * whole;
  };
  double divisor = span;
  for (double rest = value; divisor >= least;) {
    // Each remainder multiplies the rounding error, which this takes out again.
    const double exact = span / std::round(span / divisor);
    if (divides(exact, value)) {
      return exact;
    }
    rest = std::exchange(divisor, std::abs(std::remainder(rest, divisor)));
  }
  return 0;
}

double span_of_lines(const LineSums& lines, double top, double least) {
  double span = kInf;
  for (Index j = 0; j < lines.size(); ++j) {
    const Array& values = lines.line(j).masses().value;
    for (Index i = 0; i < values.size() && values[i] <= top && span > 0; ++i) {
      span = shared_span(std::isinf(span) ? values[i] : span, values[i], least);
    }
  }
  return span;
}

// About how many totals up to `top` some values can make.
class TotalCount {
 public:
  explicit TotalCount(double top) : top_(top) {}

  void add(double value) {
    span_ = shared_span(std::isinf(span_) ? value : span_, value, 1e-8 * top_);
    const Index stride = std::llround(value / top_ * kCells);
    if (stride == 0) {
      ways_ *= 1 + top_ / value;
    }
    for (Index i = stride; stride > 0 && i <= kCells; ++i) {
      ways_[i] += ways_[i - stride];
    }
  }
  double totals() const { return std::min(ways_.sum(), 1 + top_ / span_); }

 private:
  static constexpr Index kCells = 256;

  double top_;
  double span_ = kInf;
  Array ways_ = Vector::Unit(kCells + 1, 0);
};

// The atoms of all lines up to a top.
struct AtomSummary {
  // Counted in each line that has them.
  double size = 0;
  // The standard deviation of their Poisson total, over the top.
  double deviation = 0;
  // About the largest chance that a total can have if no more than kMostFree values are free.
  double heaviest = 1;
};

AtomSummary summarise_atoms(const LineSums& lines, double top) {
  AtomSummary summary;
  double log_none = 0;
  double rate = 0;
  for (Index j = 0; j < lines.size(); ++j) {
    const Amounts& line = lines.line(j);
    const Index size = count_up_to(line.masses().value, top);
    const auto weight = line.masses().weight.head(size);
    const double largest = size > 0 ? weight.maxCoeff() : 0;
    const double others =
        std::max(line.survival(0) - std::min(weight.sum(), kMostFree * largest), 0.0);
    summary.size += size;
    summary.deviation += (weight * (line.masses().value.head(size) * (1 / top)).square()).sum();
    log_none += line.log_none(others);
    rate = std::max(rate, largest / (1 + line.counts().dispersion * others));
  }
  summary.deviation = std::sqrt(summary.deviation);
  summary.heaviest = std::exp(log_none + AtomChoice::kMost * std::log(std::max(rate, 1.0)));
  return summary;
}

// A choice with the heaviest values free. Its flaw is about the largest chance that a total of the
// years that it leaves can have.
struct AtomOption {
  Index free = 0;
  int most = 0;
  double flaw = kInf;
};

// `weights` are those of the counted values, the heaviest first. The free ones make `totals`
// totals, and `visits` can be afforded.
AtomOption best_count(const ArrayView& weights, double free, double totals, double visits) {
  const double mean = weights.sum();
  double chance = std::exp(-mean);
  double covered = chance;
  AtomOption option{static_cast<Index>(free)};
  const auto flaw = [&] { return mean > 0 ? (1 - covered) * weights[0] / mean : 0; };
  visits -= totals * free;
  while (option.most < AtomChoice::kMost && flaw() > 0.1 * kNegligibleAtom) {
    const double next = totals * (weights.size() + option.most) / (option.most + 1);
    visits -= totals * weights.size() + next * free;
    if (visits < 0) {
      break;
    }
    totals = next;
    chance *= mean / ++option.most;
    covered += chance;
  }
  option.flaw = flaw();
  return option;
}

AtomChoice choose_heaviest(const LineSums& lines, double top, double size, double budget) {
  std::vector<Atoms> each;
  for (Index j = 0; j < lines.size(); ++j) {
    const Atoms& own = lines.line(j).masses();
    const Index count = count_up_to(own.value, top);
    each.push_back({own.value.head(count), own.weight.head(count)});
  }
  const Atoms all = joined_atoms(std::move(each));
  const Index count = all.value.size();
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::partial_sort(order.begin(), order.begin() + std::min(count, kMostFree + 1), order.end(),
                    [&](Index a, Index b) {
                      return std::pair(-all.weight[a], a) < std::pair(-all.weight[b], b);
                    });
  const Array weights = Array::NullaryExpr(count, [&](Index i) { return all.weight[order[i]]; });
  // A value is visited once for each line that has it.
  const double visits = budget / kSortedWork * count / size;
  TotalCount made(top);
  AtomOption best;
  for (Index free = 0; free <= std::min(count, kMostFree) && made.totals() * free <= visits;
       ++free) {
    // list_totals() cannot rescale counted years.
    const bool countable = weights.head(free).sum() < 400;
    const AtomOption option =
        best_count(weights.tail(count - free), free, made.totals(), countable ? visits : 0);
    best = option.flaw < best.flaw ? option : best;
    made.add(free < count ? all.value[order[free]] : top);
  }
  AtomChoice choice{top, {}, best.most};
  for (Index i = 0; i < best.free; ++i) {
    choice.free.push_back(all.value[order[i]]);
  }
  std::sort(choice.free.begin(), choice.free.end());
  return choice;
}

// An upper bound of the chance of the chosen years.
double chosen_chance(const LineSums& lines, const AtomChoice& choice) {
  double log_only_free = 0;
  double rate = 0;
  for (Index j = 0; j < lines.size(); ++j) {
    const AtomicLine own(lines.line(j), choice);
    log_only_free += lines.line(j).log_none(own.others());
    rate += own.exponent()(0, 1).real();
  }
  return std::exp(log_only_free + choice.most * std::log1p(rate));
}

}  // namespace

std::optional<AtomChoice> choose_atoms(const LineSums& lines, const Frame& frame, double top,
                                       Effort effort) {
  if (!(frame.atomic > kNegligibleAtom)) {
    return {};
  }
  const double budget = effort == Effort::kFull ? 2e7 : 1e5;
  const AtomSummary summary = summarise_atoms(lines, top);
  if (summary.size == 0) {
    return {};
  }
  const double span = span_of_lines(lines, top, top * (summary.size + lines.size()) / budget);
  if (span > 0) {
    const bool matters = frame.atomic * span / top > 10 * kNegligibleAtom * summary.deviation;
    return matters ? std::optional(AtomChoice{0, {}, 0, span}) : std::nullopt;
  }
  if (!(summary.heaviest > kNegligibleAtom)) {
    return {};
  }
  // A rough law needs only the heavy totals, and is made thousands of times.
  const AtomChoice choice = choose_heaviest(lines, top, summary.size + lines.size() - 1,
                                            effort == Effort::kFull ? budget : budget / 10);
  const bool any = choice.most > 0 || !choice.free.empty();
  return any && chosen_chance(lines, choice) > kNegligibleAtom ? std::optional(choice)
                                                               : std::nullopt;
}

}  // namespace tailrisk
