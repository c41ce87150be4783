#include "models/joint/correlated_normals.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "numeric/wide.h"

namespace tailrisk {
namespace {

constexpr Index kLeastForSingles = 128;

template <class Real>
struct WideOf {
  using Type = WideLanes;
};
template <>
struct WideOf<float> {
  using Type = float __attribute__((vector_size(32)));
};

// The sums of a tile fit the processor's registers together: two vectors of lanes for each series.
constexpr Index kTileSeries = 4;
template <class Real>
constexpr Index kTileLanes = 64 / sizeof(Real);

// `normals` has the lanes of a tile side by side, for one independent value after the other.
template <class Real>
void sum_tile(const std::array<const Real*, kTileSeries>& weights, Index reach, const Real* normals,
              Real* sums) {
  using Wide = typename WideOf<Real>::Type;
  constexpr Index kHalf = kTileLanes<Real> / 2;
  run_wide([=] {
    std::array<Wide, 2 * kTileSeries> all{};
    for (Index k = 0; k < reach; ++k) {
      Wide low;
      Wide high;
      std::memcpy(&low, normals + 2 * k * kHalf, sizeof low);
      std::memcpy(&high, normals + (2 * k + 1) * kHalf, sizeof high);
      all[0] += weights[0][k] * low;
      all[1] += weights[0][k] * high;
      all[2] += weights[1][k] * low;
      all[3] += weights[1][k] * high;
      all[4] += weights[2][k] * low;
      all[5] += weights[2][k] * high;
      all[6] += weights[3][k] * low;
      all[7] += weights[3][k] * high;
    }
    // A copy of the whole array would keep it out of the registers.
    const auto store = [=](Index place, const Wide& sum) {
      std::memcpy(sums + place * kHalf, &sum, sizeof sum);
    };
    store(0, +all[0]), store(1, +all[1]), store(2, +all[2]), store(3, +all[3]);
    store(4, +all[4]), store(5, +all[5]), store(6, +all[6]), store(7, +all[7]);
  });
}

template <class Weights>
void draw_sums(const Weights& weights, const Eigen::ArrayXi& reach, std::vector<Random>& streams,
               const ArrayView& scales, Matrix& values, Weights& normals) {
  using Real = typename Weights::Scalar;
  constexpr Index kWidth = kTileLanes<Real>;
  // So many series keep their weights in the cache while all tiles of lanes pass.
  constexpr Index kPanel = 8 * kTileSeries;
  const Index even = weights.rows() + weights.rows() % 2;
  normals.resize(even * kWidth, values.rows() / kWidth);
  for (Index lane = 0; lane < values.rows(); ++lane) {
    streams[lane].fill_normals(scales[lane], even, &normals(lane % kWidth, lane / kWidth), kWidth);
  }
  std::array<const Real*, kTileSeries> columns{};
  Eigen::Matrix<Real, kWidth, kTileSeries> sums;
  for (Index panel = 0; panel < reach.size(); panel += kPanel) {
    const Index end = std::min(panel + kPanel, reach.size());
    for (Index tile = 0; tile < normals.cols(); ++tile) {
      for (Index first = panel; first < end; first += kTileSeries) {
        const Index count = std::min(kTileSeries, end - first);
        for (Index j = 0; j < kTileSeries; ++j) {
          columns[j] = &weights(0, first + std::min(j, count - 1));
        }
        sum_tile(columns, reach[first + count - 1], &normals(0, tile), sums.data());
        values.block(tile * kWidth, first, kWidth, count) =
            sums.leftCols(count).template cast<double>();
      }
    }
  }
}

}  // namespace

std::vector<Random> first_streams(std::uint64_t seed) {
  std::vector<Random> streams;
  streams.reserve(kLanes);
  for (Index lane = 0; lane < kLanes; ++lane) {
    streams.emplace_back(seed, lane);
  }
  return streams;
}

CorrelatedNormals::CorrelatedNormals(const Matrix& correlation)
    : loadings_(loadings_of(correlation)) {
  if (series() >= kLeastForSingles) {
    singles_ = std::exchange(loadings_.weights, Matrix()).cast<float>();
  }
}

void CorrelatedNormals::draw(std::vector<Random>& streams, const ArrayView& scales, Matrix& values,
                             Scratch& scratch) const {
  if (singles_.size() > 0) {
    draw_sums(singles_, loadings_.reach, streams, scales, values, scratch.singles);
  } else {
    draw_sums(loadings_.weights, loadings_.reach, streams, scales, values, scratch.doubles);
  }
}

}  // namespace tailrisk
