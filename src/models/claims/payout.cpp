#include "models/claims/payout.h"

#include <algorithm>

namespace tailrisk {

Payout::Payout(const std::vector<Layer>& layers) {
  for (const Layer& layer : layers) {
    if (layer.limit > 0 && layer.share > 0 && std::isfinite(layer.attachment)) {
      layers_.push_back(layer);
    }
  }
}

// Kinks that differ by rounding alone are one, and so are neighbours with the same slope.
template <class Slope>
Payout Payout::between(std::vector<double> kinks, Slope slope) {
  kinks.push_back(kInf);
  std::sort(kinks.begin(), kinks.end());
  std::vector<Layer> layers;
  double from = 0;
  for (const double to : kinks) {
    if (!(to > from * (1 + 1e-14))) {
      continue;
    }
    const double found = slope(std::isinf(to) ? 2 * from + 1 : 0.5 * (from + to));
    const double share = found > 1e-14 ? found : 0;
    if (layers.empty() || std::abs(layers.back().share - share) > 1e-14) {
      layers.push_back({from, 0, share});
    }
    layers.back().limit = to - layers.back().attachment;
    from = to;
  }
  return Payout(layers);
}

std::vector<double> Payout::kinks() const {
  std::vector<double> losses;
  for (const Layer& layer : layers_) {
    losses.insert(losses.end(), {layer.attachment, layer.attachment + layer.limit});
  }
  return losses;
}

double Payout::slope(double loss) const {
  for (const Layer& layer : layers_) {
    if (loss >= layer.attachment && loss - layer.attachment < layer.limit) {
      return layer.share;
    }
  }
  return 0;
}

Payout Payout::then(const Payout& outer) const {
  std::vector<double> losses = kinks();
  for (const double amount : outer.kinks()) {
    losses.push_back(last_loss(amount));
  }
  return between(std::move(losses),
                 [&](double loss) { return slope(loss) * outer.slope((*this)(loss)); });
}

Payout Payout::plus(const Payout& other, double factor) const {
  std::vector<double> losses = kinks();
  for (const double loss : other.kinks()) {
    losses.push_back(loss);
  }
  return between(std::move(losses),
                 [&](double loss) { return slope(loss) + factor * other.slope(loss); });
}

double Payout::operator()(double loss) const {
  double amount = 0;
  for (const Layer& layer : layers_) {
    amount += layer.share * std::clamp(loss - layer.attachment, 0.0, layer.limit);
  }
  return amount;
}

double Payout::last_loss(double amount) const {
  double paid = 0;
  for (const Layer& layer : layers_) {
    const double full = paid + layer.share * layer.limit;
    if (amount < full * (1 - kSameAmount)) {
      return layer.attachment + std::max(amount - paid, 0.0) / layer.share;
    }
    paid = full;
  }
  return kInf;
}

double Payout::first_loss(double amount) const {
  double paid = 0;
  for (const Layer& layer : layers_) {
    const double full = paid + layer.share * layer.limit;
    if (amount <= full * (1 + kSameAmount)) {
      return layer.attachment + std::min((amount - paid) / layer.share, layer.limit);
    }
    paid = full;
  }
  return kInf;
}

double Payout::far_share() const {
  return !layers_.empty() && std::isinf(layers_.back().limit) ? layers_.back().share : 0;
}

double Payout::proportion() const {
  const auto other = [this](const Layer& layer) { return layer.share != far_share(); };
  const bool plain = layers_.empty() || (layers_[0].attachment == 0 && plateaus().empty() &&
                                         std::none_of(layers_.begin(), layers_.end(), other));
  return plain ? far_share() : kNaN;
}

std::vector<Payout::Plateau> Payout::plateaus() const {
  std::vector<Plateau> found;
  double paid = 0;
  for (std::size_t i = 0; i < layers_.size(); ++i) {
    const double end = layers_[i].attachment + layers_[i].limit;
    const double next = i + 1 < layers_.size() ? layers_[i + 1].attachment : kInf;
    paid += layers_[i].share * layers_[i].limit;
    if (end * (1 + 4 * kEpsilon) < next) {
      found.push_back({end, next, paid});
    }
  }
  return found;
}

double PayoutLaw::survival(double amount) const {
  const double loss = amount < 0 ? amount : payout_.last_loss(amount);
  return std::isinf(loss) ? 0 : loss_->survival(loss);
}

double PayoutLaw::reaching(double amount) const {
  const double loss = amount <= 0 ? amount : payout_.first_loss(amount);
  return std::isinf(loss) ? 0 : loss_->reaching(loss);
}

double PayoutLaw::quantile(double p) const {
  const double loss = loss_->quantile(p);
  return std::isnan(loss) ? kNaN : payout_(loss);
}

double PayoutLaw::layer(double attachment, double limit) const {
  // Each of the payout's layers takes its part of this one.
  double sum = std::clamp(-attachment, 0.0, limit);
  double paid = 0;
  for (const Payout::Layer& own : payout_.layers()) {
    const double skipped = std::max(attachment - paid, 0.0);
    const double width = std::min(limit - std::max(paid - attachment, 0.0),  //
                                  own.share * own.limit - skipped);
    if (width > 0) {
      sum += own.share * loss_->layer(own.attachment + skipped / own.share, width / own.share);
    }
    paid += own.share * own.limit;
  }
  return sum;
}

// A higher layer pays only when a lower one is full, which gives their covariance.
double PayoutLaw::deviation(double attachment, double limit) const {
  const Payout paid = payout_.then(Payout::ceded({attachment, limit, 1}));
  double total = 0;
  double unpaid = 0;
  for (const Payout::Layer& own : paid.layers()) {
    const double spread = own.share * loss_->deviation(own.attachment, own.limit);
    if (paid.layers().size() == 1 || std::isinf(spread)) {
      return spread;
    }
    const double mean = own.share * loss_->layer(own.attachment, own.limit);
    total = std::hypot(total, spread, std::sqrt(2 * std::max(unpaid, 0.0)) * std::sqrt(mean));
    unpaid += own.share * own.limit - mean;
  }
  return total;
}

double PayoutLaw::shortfall(double p) const {
  const double share = payout_.proportion();
  return share > 0 ? share * loss_->shortfall(p) : PlainLaw::shortfall(p);
}

double PayoutLaw::part(Index line, Split split, double p) const {
  const double share = payout_.proportion();
  return share > 0 ? share * loss_->part(line, split, p) : share;
}

double PayoutLaw::nearest_atom(double amount) const {
  const double loss = payout_.first_loss(amount);
  double nearest = std::isinf(loss) ? 0 : payout_(loss_->nearest_atom(loss));
  for (const Payout::Plateau& plateau : payout_.plateaus()) {
    nearest = nearer_to(amount, plateau.amount, nearest);
  }
  return nearest;
}

}  // namespace tailrisk
