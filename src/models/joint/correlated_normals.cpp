#include "models/joint/correlated_normals.h"

#include <algorithm>
#include <array>

#include "numeric/wide.h"

namespace tailrisk {
namespace {

// The sums of so many series and lanes fit the processor's registers together.
constexpr Index kTileSeries = 4;
constexpr Index kTileLanes = 8;

// `normals` has the lanes of a tile side by side, for one independent value after the other.
void sum_tile(const std::array<const double*, kTileSeries>& weights, Index reach,
              const double* normals, double* sums) {
  run_wide([=] {
    WideLanes a0{}, a1{}, b0{}, b1{}, c0{}, c1{}, d0{}, d1{};
    for (Index k = 0; k < reach; ++k) {
      WideLanes low;
      WideLanes high;
      load_lanes(normals + k * kTileLanes, low);
      load_lanes(normals + k * kTileLanes + 4, high);
      const auto add = [&](Index series, WideLanes& first, WideLanes& second) {
        first += weights[series][k] * low;
        second += weights[series][k] * high;
      };
      add(0, a0, a1);
      add(1, b0, b1);
      add(2, c0, c1);
      add(3, d0, d1);
    }
    const std::array<WideLanes, 2 * kTileSeries> all{a0, a1, b0, b1, c0, c1, d0, d1};
    std::memcpy(sums, all.data(), sizeof all);
  });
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
    : loadings_(loadings_of(correlation)) {}

void CorrelatedNormals::draw(std::vector<Random>& streams, const ArrayView& scales, Matrix& values,
                             Matrix& work) const {
  const Index rank = loadings_.weights.rows();
  const Index even = rank + rank % 2;
  work.resize(even * kTileLanes, kLanes / kTileLanes);
  for (Index lane = 0; lane < kLanes; ++lane) {
    streams[lane].fill_normals(scales[lane], even, &work(lane % kTileLanes, lane / kTileLanes),
                               kTileLanes);
  }
  std::array<const double*, kTileSeries> weights{};
  Eigen::Matrix<double, kTileLanes, kTileSeries> sums;
  for (Index first = 0; first < series(); first += kTileSeries) {
    const Index count = std::min(kTileSeries, series() - first);
    for (Index j = 0; j < kTileSeries; ++j) {
      weights[j] = &loadings_.weights(0, first + std::min(j, count - 1));
    }
    for (Index tile = 0; tile < work.cols(); ++tile) {
      sum_tile(weights, loadings_.reach[first + count - 1], &work(0, tile), sums.data());
      values.block(tile * kTileLanes, first, kTileLanes, count) = sums.leftCols(count);
    }
  }
}

}  // namespace tailrisk
