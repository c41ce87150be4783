// Panjer's recursion for several lines, on the totals that can occur. With f the chance of a total
// and h_j that chance times line j's mean,
//   s f(s) = sum_j h_j(s),   h_j(s) = sum_k c_jk (x_k f(s - x_k) + d_j h_j(s - x_k)),
// where d_j is the dispersion, and c_jk the mean number of the atom x_k over 1 + d_j times that of
// all the line's claims. The years with the same number of counted claims are one generation.
#include "risk/totals/listed_totals.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "numeric/order.h"
#include "numeric/parallel.h"

namespace tailrisk {
namespace {

// A row for each total: the total, f, and h over the top for each line.
using Generation = std::vector<double>;

// An atom, which is added to each total of a generation in turn.
struct AtomCursor {
  double value;
  double rate;
  double dispersion;
  std::size_t column;
  const Generation* source = nullptr;
  std::size_t row = 0;
  double next = 0;
};

// Gives the cursors that are due at the least total. Among multiples of a span most are due every
// time, so a cursor joins the queue only once it has to wait.
class CursorQueue {
 public:
  void add(const std::vector<AtomCursor>& cursors, const Generation& source) {
    for (AtomCursor cursor : cursors) {
      cursor.source = &source;
      cursor.next = source.empty() ? kInf : source[0] + cursor.value;
      due_.push_back(cursor);
    }
  }

  // Infinite if there is none up to `top`.
  double next_total(double top) {
    double total = waiting_.empty() ? kInf : waiting_.top().next;
    for (const AtomCursor& cursor : due_) {
      total = std::min(total, cursor.next);
    }
    const double same = total * (1 + kSameAmount);
    for (std::size_t i = due_.size(); i-- > 0;) {
      if (due_[i].next > same) {
        if (due_[i].next <= top) {
          waiting_.push(due_[i]);
        }
        due_[i] = due_.back();
        due_.pop_back();
      }
    }
    for (; !waiting_.empty() && waiting_.top().next <= same; waiting_.pop()) {
      due_.push_back(waiting_.top());
    }
    return total <= top ? total : kInf;
  }

  std::vector<AtomCursor>& due() { return due_; }

 private:
  struct Later {
    bool operator()(const AtomCursor& a, const AtomCursor& b) const { return a.next > b.next; }
  };

  std::vector<AtomCursor> due_;
  std::priority_queue<AtomCursor, std::vector<AtomCursor>, Later> waiting_;
};

class SparsePanjer {
 public:
  SparsePanjer(const LineSums& lines, const std::vector<AtomicLine>& split, double top, double span)
      : columns_(split.size() + 2), top_(top), span_(span), log_unit_(lines.log_none_above(0)) {
    for (std::size_t j = 0; j < split.size(); ++j) {
      const Amounts& line = lines.line(static_cast<Index>(j));
      const double dispersion = line.counts().dispersion;
      const double divisor = 1 + dispersion * line.survival(0);
      const auto add = [&](const Atoms& atoms, std::vector<AtomCursor>& cursors) {
        for (Index i = 0; i < atoms.value.size() && atoms.value[i] <= top; ++i) {
          cursors.push_back({atoms.value[i], atoms.weight[i] / divisor, dispersion, j + 2});
        }
      };
      add(split[j].free(), free_);
      add(split[j].counted(), counted_);
    }
  }

  std::size_t columns() const { return columns_; }
  // The chance that a value of 1 in the last generation stands for.
  double unit() const { return std::exp(log_unit_); }

  // Without one before it, the first, which starts with the total zero.
  Generation after(const Generation* before) {
    Generation rows;
    CursorQueue queue;
    if (before == nullptr) {
      rows.resize(columns_);
      rows[1] = 1;
    } else {
      queue.add(counted_, *before);
    }
    for (Index step = 0;; ++step) {
      checkpoint_at(step, 1024);
      if (rows.size() == columns_) {
        queue.add(free_, rows);
      }
      const double total = queue.next_total(top_);
      if (std::isinf(total)) {
        return rows;
      }
      append(rows, on_span(total), queue.due());
      if (before == nullptr && rows[rows.size() - columns_ + 1] > kRescale) {
        rescale(rows);
      }
    }
  }

 private:
  static constexpr double kRescale = 1e200;

  // Rounding would add up over many claims.
  double on_span(double total) const {
    const double exact = span_ > 0 ? span_ * std::round(total / span_) : total;
    return std::abs(exact - total) > 1e-14 * total ? exact : total;
  }

  void append(Generation& rows, double total, std::vector<AtomCursor>& due) const {
    rows.resize(rows.size() + columns_);
    double* row = &rows[rows.size() - columns_];
    row[0] = total;
    const double per_top = 1 / top_;
    double sum = 0;
    for (AtomCursor& cursor : due) {
      const Generation& source = *cursor.source;
      const double* from = &source[cursor.row];
      const double term = cursor.rate * (cursor.value * per_top * from[1] +
                                         cursor.dispersion * from[cursor.column]);
      row[cursor.column] += term;
      sum += term;
      cursor.row += columns_;
      cursor.next = cursor.row < source.size() ? source[cursor.row] + cursor.value : kInf;
    }
    row[1] = sum * (top_ / total);
  }

  // The chance of no claim underflows for large counts.
  void rescale(Generation& rows) {
    for (std::size_t i = first_live_; i < rows.size(); ++i) {
      rows[i] = i % columns_ == 0 ? rows[i] : rows[i] > 1e-100 ? rows[i] / kRescale : 0;
    }
    while (rows[first_live_ + 1] == 0) {
      first_live_ += columns_;
    }
    log_unit_ += std::log(kRescale);
  }

  std::size_t columns_;
  double top_;
  double span_;
  double log_unit_;
  std::size_t first_live_ = 0;
  std::vector<AtomCursor> free_;
  std::vector<AtomCursor> counted_;
};

struct ListedTotal {
  double total;
  double chance;
  double part;

  bool operator<(const ListedTotal& other) const { return total < other.total; }
};

}  // namespace

Index ListedTotals::count_under(double amount, int side) const {
  return count_up_to(total, amount * (1 + side * kSameAmount));
}

ListedTotals list_totals(const LineSums& lines, const std::vector<AtomicLine>& split,
                         const AtomChoice& choice, double top, Index line) {
  SparsePanjer panjer(lines, split, top, choice.span);
  std::vector<ListedTotal> all;
  Generation rows;
  for (int count = 0; count <= choice.most; ++count) {
    rows = panjer.after(count == 0 ? nullptr : &rows);
    const auto earlier = static_cast<Index>(all.size());
    const double unit = panjer.unit();
    for (std::size_t i = 0; i < rows.size(); i += panjer.columns()) {
      if (rows[i] > 0 && rows[i + 1] * unit > 0) {
        all.push_back({rows[i], rows[i + 1] * unit, rows[i + 2 + line] * unit * top});
      }
    }
    std::inplace_merge(all.begin(), all.begin() + earlier, all.end());
  }
  const auto size = static_cast<Index>(all.size());
  ListedTotals listed{Array(size), Array::Zero(size + 1), Array::Zero(size + 1)};
  for (Index i = 0; i < size; ++i) {
    listed.total[i] = all[i].total;
    listed.chance[i + 1] = listed.chance[i] + all[i].chance;
    listed.part[i + 1] = listed.part[i] + all[i].part;
  }
  return listed;
}

}  // namespace tailrisk
