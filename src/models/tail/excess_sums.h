// The mean and spread of excesses as a threshold moves down through a sample.
#ifndef TAILRISK_MODELS_TAIL_EXCESS_SUMS_H
#define TAILRISK_MODELS_TAIL_EXCESS_SUMS_H

namespace tailrisk {

// Only positive terms are ever added, so nothing cancels however far the data lie from zero.
struct ExcessSums {
  double count = 0;
  double sum = 0;
  // The sum of the squared deviations from the mean.
  double squares = 0;

  double mean() const { return sum / count; }

  // Takes in a value that lies at the threshold, and counts `weight` times.
  void add(double weight = 1) {
    if (count > 0) {
      squares += weight * sum * sum / (count * (count + weight));
    }
    count += weight;
  }

  // Takes in a value that is only known to pass the threshold. As in the product-limit estimate, it
  // counts as the mean of those above, and leaves the variance of that mean as it is.
  void add_censored(double weight) {
    if (count > 0) {
      const double growth = (count + weight) / count;
      sum *= growth;
      squares *= growth * growth;
    }
    count += weight;
  }

  void lower_threshold(double distance) { sum += count * distance; }
};

}  // namespace tailrisk

#endif
