// Finds the lines and fields in the bytes of a text file, so that R need not make a string of each.
// Lines and fields count from 1.
#include <algorithm>
#include <string_view>

#include "bind/bind.h"

namespace {

std::string_view text_of(const Rcpp::RawVector& bytes) {
  return {reinterpret_cast<const char*>(bytes.begin()), static_cast<std::size_t>(bytes.size())};
}

// The length of the line end at the start of the text, or 0.
std::size_t line_end_size(std::string_view text) {
  for (const std::string_view end :
       {"\n", "\r\n", "\r\r\n", "\r", "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9"}) {
    if (text.substr(0, end.size()) == end) {
      return end.size();
    }
  }
  return 0;
}

// `bounds` has the start and the end of each line.
std::string_view line_of(std::string_view text, const int* bounds, R_xlen_t line) {
  return text.substr(bounds[2 * line], bounds[2 * line + 1] - bounds[2 * line]);
}

// Cuts a line at the separators outside quotes. False unless each quote encloses a whole field of
// this line. `quoted` carries an open quote on to the next line.
bool cut_fields(std::string_view line, char sep, bool& quoted,
                std::vector<std::string_view>& fields) {
  bool regular = !quoted;
  fields.clear();
  std::size_t start = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == sep && !quoted) {
      fields.push_back(line.substr(start, i - start));
      start = i + 1;
    } else if (line[i] != '"') {
      continue;
    } else if (!quoted) {
      quoted = i == start;
      regular = regular && quoted;
    } else if (line.substr(i + 1, 1) == "\"") {
      ++i;
    } else {
      quoted = false;
      regular = regular && (i + 1 == line.size() || line[i + 1] == sep);
    }
  }
  fields.push_back(line.substr(start));
  return regular && !quoted;
}

// readr would take 12L, 3d and 1e for numbers.
bool has_stray_letter(std::string_view field) {
  const auto* letter = std::find_if(field.begin(), field.end(), [](char c) { return c > '9'; });
  return letter != field.end() &&
         ((*letter != 'e' && *letter != 'E') || field.back() < '0' || field.back() > '9');
}

}  // namespace

// Whether the bytes from `first` on, counted from 0, are ASCII without zeros.
// [[Rcpp::export(rng = false)]]
bool core_is_ascii(const Rcpp::RawVector& bytes, int first) {
  return std::all_of(bytes.begin() + first, bytes.end(), [](Rbyte c) { return c > 0 && c < 128; });
}

// A column for each line: the offsets of its start and its end.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix core_line_bounds(const Rcpp::RawVector& bytes) {
  const std::string_view text = text_of(bytes);
  const auto each_line = [text](const auto& found) {
    std::size_t start = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
      const std::size_t size = text[i] < ' ' || text[i] > '~' ? line_end_size(text.substr(i)) : 0;
      if (size > 0) {
        found(start, i);
        start = i + size;
        i = start - 1;
      }
    }
    if (start < text.size()) {
      found(start, text.size());
    }
  };
  int lines = 0;
  each_line([&](std::size_t /*start*/, std::size_t /*end*/) { ++lines; });
  Rcpp::IntegerMatrix bounds(2, lines);
  int* next = bounds.begin();
  each_line([&](std::size_t start, std::size_t end) {
    *next++ = static_cast<int>(start);
    *next++ = static_cast<int>(end);
  });
  return bounds;
}

// The number of fields in each line from `first` on. It is 0 for the earlier ones, and for those
// that are empty or have irregular quotes.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector core_line_widths(const Rcpp::RawVector& bytes,
                                     const Rcpp::IntegerMatrix& bounds, char sep, int first) {
  Rcpp::IntegerVector widths(bounds.ncol());
  std::vector<std::string_view> fields;
  bool quoted = false;
  for (R_xlen_t i = first - 1; i < widths.size(); ++i) {
    const std::string_view line = line_of(text_of(bytes), bounds.begin(), i);
    const bool regular = cut_fields(line, sep, quoted, fields) && !line.empty();
    widths[i] = regular ? static_cast<int>(fields.size()) : 0;
  }
  return widths;
}

// These lines as one text. If `columns` are given, the lines must be regular; each then has just
// those fields and an empty one, and a field that should be `numeric` but has a stray letter is
// left empty.
// [[Rcpp::export(rng = false)]]
Rcpp::RawVector core_join_lines(const Rcpp::RawVector& bytes, const Rcpp::IntegerMatrix& bounds,
                                const Rcpp::IntegerVector& lines, char sep,
                                const Rcpp::IntegerVector& columns,
                                const Rcpp::LogicalVector& numeric) {
  std::string joined;
  std::vector<std::string_view> fields;
  const std::vector<int> wanted(columns.begin(), columns.end());
  const int* is_numeric = numeric.begin();
  for (const int number : lines) {
    const std::string_view line = line_of(text_of(bytes), bounds.begin(), number - 1);
    bool quoted = false;
    if (wanted.empty()) {
      joined += line;
    } else {
      cut_fields(line, sep, quoted, fields);
    }
    for (std::size_t j = 0; j < wanted.size(); ++j) {
      const std::string_view cell = fields.at(wanted[j] - 1);
      joined += is_numeric[j] != 0 && has_stray_letter(cell) ? "" : cell;
      joined += sep;
    }
    joined += '\n';
  }
  return {joined.begin(), joined.end()};
}
