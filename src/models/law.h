// Laws in plain numbers and the user's units, for models whose answers are not formulas in jets.
#ifndef TAILRISK_MODELS_LAW_H
#define TAILRISK_MODELS_LAW_H

#include <functional>
#include <memory>
#include <vector>

#include "models/joined.h"

namespace tailrisk {

// Values in ascending order, with their chances.
struct Atoms {
  Array value{};
  Array weight{};
};

// Whether a line's part is that of a quantile, or of the mean beyond it.
enum class Split { kQuantile, kShortfall };

// An answer that is out of reach is NaN.
class PlainLaw {
 public:
  virtual ~PlainLaw() = default;

  // The chance of a larger loss, and of one at least as large.
  virtual double survival(double loss) const = 0;
  virtual double reaching(double loss) const { return survival(loss); }
  // The least loss that is exceeded with at most the chance p.
  virtual double quantile(double p) const = 0;
  // The mean and the standard deviation of min((X - attachment)+, limit).
  virtual double layer(double attachment, double limit) const = 0;
  virtual double deviation(double /*attachment*/, double /*limit*/) const { return kNaN; }
  // The mean of the worst share p.
  virtual double shortfall(double p) const {
    const double loss = quantile(p);
    return loss + layer(loss, kInf) / p;
  }
  // For a sum of lines: one line's Euler contribution to quantile(p) or shortfall(p).
  virtual double part(Index /*line*/, Split /*split*/, double /*p*/) const { return kNaN; }
  // The law of one line of such a sum, or null.
  virtual std::shared_ptr<const PlainLaw> alone(Index /*line*/) const { return nullptr; }
  // The nearest loss that is known to have a chance of its own, or zero.
  virtual double nearest_atom(double /*loss*/) const { return 0; }
  // Null unless the law is discrete.
  virtual const Atoms* atoms() const { return nullptr; }
};

using SharedLaw = std::shared_ptr<const PlainLaw>;

class DiscreteLaw : public PlainLaw {
 public:
  explicit DiscreteLaw(Atoms atoms);

  double survival(double loss) const override;
  double quantile(double p) const override;
  double layer(double attachment, double limit) const override;
  double deviation(double attachment, double limit) const override;
  const Atoms* atoms() const override { return &atoms_; }

 private:
  Atoms atoms_;
  // The weight of each atom and those after it, then zero.
  Array from_;
};

// A rough law is quicker, and changes smoothly with the parameters.
enum class Effort { kRough, kFull };

// The rough law at a point, and at others that differ from it in one factor of the likelihood. They
// serve only one thread.
struct Neighbourhood {
  SharedLaw centre;
  std::function<SharedLaw(const Vector&)> at;
};

// The shape of a tail, as a function of the coordinates of one factor of the likelihood.
struct TailShape {
  Objective value;
  std::size_t factor;
  // Where those coordinates lie.
  Index first;
  Index size;
  // Whether a shape of 1 makes the model's mean infinite.
  bool unlimited = true;
};

class LawModel : public JoinedModel {
 public:
  using JoinedModel::JoinedModel;

  // The law at these parameters. It must not outlive the model.
  SharedLaw law(const Vector& point, Effort effort = Effort::kFull) const {
    return fitted_ && effort == Effort::kFull && point == estimate ? fitted_
                                                                   : make_law(point, effort);
  }
  virtual Neighbourhood neighbourhood(const Vector& point) const;
  virtual std::vector<TailShape> shapes() const = 0;
  // Whether the errors of its quantiles are closer to normal for their logarithms.
  virtual bool has_log_scale() const { return true; }
  // Whether its chances are mean numbers of events, which may pass 1.
  virtual bool counts_events() const { return false; }
  virtual bool is_simulated() const { return false; }

 protected:
  virtual SharedLaw make_law(const Vector& point, Effort effort) const = 0;
  void keep_fitted(SharedLaw law) { fitted_ = std::move(law); }

 private:
  SharedLaw fitted_;
};

}  // namespace tailrisk

#endif
