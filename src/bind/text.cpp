// Cuts the bytes of a text file into records and fields, so that R need not make a string of each.
// What a field means is decided in R. Lines and columns count from 1, and offsets from 0.
#include <algorithm>
#include <array>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "bind/bind.h"
#include "numeric/parallel.h"

namespace {

struct TextField {
  std::string_view text;  // Without its enclosing quotes.
  std::size_t end;        // The offset of the separator or line end that follows.
  bool open;              // Its quote never closes.
  bool spans;             // It holds a line end.
};

// Fields as in RFC 4180, set off by any of the `separators`.
class DelimitedText {
 public:
  DelimitedText(const Rcpp::RawVector& bytes, const std::string& separators)
      : text_(reinterpret_cast<const char*>(bytes.begin()), bytes.size()) {
    for (const unsigned char c : separators) {
      roles_[c] = separator;
    }
    roles_['\n'] = roles_['\r'] = roles_[0xc2] = roles_[0xe2] = may_end_line;
  }

  bool separates(std::size_t i) const { return roles_[at(i)] == separator; }

  // The offset of the line after the one that holds offset i.
  std::size_t next_line(std::size_t i) const {
    i = find_end(i, may_end_line);
    return i + line_end(i);
  }

  // Every long loop comes by here, so this is where Ctrl-C is noticed.
  TextField field(std::size_t start) const {
    tailrisk::checkpoint_at(fields_read_++, 65536);
    const bool marked = at(start) == 0xef && text_.substr(start, 3) == "\xef\xbb\xbf";
    const std::size_t first = after_blanks(marked ? start + 3 : start);
    return at(first) == '"' ? quoted_field(first) : bare_field(start, false);
  }

 private:
  enum Role : unsigned char { plain, separator, may_end_line };

  unsigned char at(std::size_t i) const { return i < text_.size() ? text_[i] : 0; }

  // The length of the line end at this offset, or 0.
  std::size_t line_end(std::size_t i) const {
    for (const std::string_view end :
         {"\n", "\r\n", "\r\r\n", "\r", "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9"}) {
      if (at(i) == static_cast<unsigned char>(end[0]) && text_.substr(i, end.size()) == end) {
        return end.size();
      }
    }
    return 0;
  }

  // The end of the field from offset i on, or that of the line, by the `least` role that stops.
  std::size_t find_end(std::size_t i, Role least) const {
    for (; i < text_.size(); ++i) {
      const Role role = roles_[static_cast<unsigned char>(text_[i])];
      if (role >= least && (role == separator || text_[i] == '\n' || line_end(i) > 0)) {
        break;
      }
    }
    return i;
  }

  std::size_t after_blanks(std::size_t i) const {
    while ((at(i) == ' ' || at(i) == '\t') && !separates(i)) {
      ++i;
    }
    return i;
  }

  TextField bare_field(std::size_t start, bool open) const {
    const std::size_t end = find_end(start, separator);
    return {text_.substr(start, end - start), end, open, false};
  }

  // A quote that is neither doubled nor last is kept as text, as in "the "big" one", unless it is
  // on a later line or starts another field: then the first quote was left open.
  TextField quoted_field(std::size_t first) const {
    bool stray = false;
    bool spans = false;
    for (std::size_t i = first + 1; i < text_.size() && !(stray && spans); ++i) {
      if (at(i) != '"') {
        spans = spans || (roles_[at(i)] == may_end_line && line_end(i) > 0);
      } else if (at(i + 1) == '"') {
        ++i;
      } else if (const std::size_t end = after_blanks(i + 1); find_end(end, separator) == end) {
        return {text_.substr(first + 1, i - first - 1), end, false, spans};
      } else if (spans || separates(i - 1)) {
        return bare_field(first, true);
      } else {
        stray = true;
      }
    }
    return bare_field(first, !stray);
  }

  std::string_view text_;
  std::array<Role, 256> roles_{};
  mutable std::size_t fields_read_ = 0;
};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// A number up to its exponent or suffix. Its significant `digits` are appended to a first zero.
std::string_view mantissa_of(std::string_view text, std::string* digits = nullptr) {
  bool begun = false;
  std::size_t i = 0;
  for (; i < text.size() && !(begun && text[i] >= 'A' && text[i] <= 'z'); ++i) {
    // The full-width digits are U+FF10 to U+FF19.
    const bool wide = i >= 2 && text[i - 2] == '\xef' && text[i - 1] == '\xbc';
    const char c = wide ? text[i] - '\x90' + '0' : text[i];
    begun = begun || is_digit(c);
    if (digits != nullptr && is_digit(c) && (c != '0' || digits->size() > 1)) {
      *digits += c;
    }
  }
  return text.substr(0, i);
}

// The digits of the mantissa as a whole number, times ten to the `power`. R's own parser gets them
// without zeros at either end, so padding changes no bit.
double scaled_digits(std::string_view text, int power) {
  std::string digits = "0";
  mantissa_of(text, &digits);
  for (; digits.size() > 1 && digits.back() == '0'; digits.pop_back()) {
    ++power;
  }
  return R_strtod(digits.append("e").append(std::to_string(power)).c_str(), nullptr);
}

// The number of one or two digits that ends before offset i.
int digits_before(std::string_view text, std::size_t i) {
  return text[i - 1] - '0' + (is_digit(text[i - 2]) ? 10 * (text[i - 2] - '0') : 0);
}

struct ClockText {
  std::string_view text{};  // The "9:30:15.5" of a time that follows a date, or nothing.
  int hour = -1;
};

ClockText clock_of(std::string_view text) {
  const auto sixtieths = [text](std::size_t i) {
    return i + 2 < text.size() && text[i] == ':' && is_digit(text[i + 1]) && text[i + 1] < '6' &&
           is_digit(text[i + 2]);
  };
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || colon < 6 || !sixtieths(colon)) {
    return {};
  }
  const std::size_t start = colon - (is_digit(text[colon - 2]) ? 2 : 1);
  std::size_t end = colon + (sixtieths(colon + 3) ? 6 : 3);
  if (end == colon + 6 && end + 1 < text.size() && text[end] == '.' && is_digit(text[end + 1])) {
    end = std::min(text.find_first_not_of("0123456789", end + 1), text.size());
  }
  const bool whole = is_digit(text[colon - 1]) && !is_digit(text[start - 1]) &&
                     (end == text.size() || (text[end] != ':' && text[end] != ','));
  const int hour = digits_before(text, colon);
  return whole && hour < 24 ? ClockText{text.substr(start, end - start), hour} : ClockText{};
}

// The text with a 1 for each digit of its `part`, except zeros that lead the text.
void mask_digits(std::string& key, std::string_view text, std::string_view part) {
  key = text;
  const std::size_t start = part.empty() ? 0 : part.data() - text.data();
  bool leading = start == 0;
  for (std::size_t i = start; i < start + part.size(); ++i) {
    leading = leading && (key[i] == '0' || !is_digit(key[i]));
    key[i] = is_digit(key[i]) && !leading ? '1' : key[i];
  }
}

}  // namespace

// Whether the bytes from `first` on are ASCII without zeros.
// [[Rcpp::export(rng = false)]]
bool core_is_ascii(const Rcpp::RawVector& bytes, int first) {
  return std::all_of(bytes.begin() + first, bytes.end(), [](Rbyte c) { return c > 0 && c < 128; });
}

// For each line its `start`, and the `width` in fields of the record that starts there: NA for the
// first `skip` lines and inside a record. No record starts after the `most` lines that follow
// those. `open` is the first line with an open quote, or 0, and `end` the offset of what is left.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_find_records(const Rcpp::RawVector& bytes, const std::string& sep, double skip,
                             double most) {
  const DelimitedText text(bytes, sep);
  std::vector<int> start;
  std::vector<int> width;
  int open = 0;
  std::size_t i = 0;
  for (const std::size_t size = bytes.size(); i < size && start.size() < skip + most;) {
    std::size_t end = i;
    int fields = 0;
    bool spans = false;
    while (start.size() >= skip && (fields == 0 || text.separates(end))) {
      const TextField field = text.field(fields++ == 0 ? i : end + 1);
      open = open == 0 && field.open ? start.size() + 1 : open;
      end = field.end;
      spans = spans || field.spans;
    }
    for (; i <= end && i < size; i = text.next_line(spans ? i : end)) {
      start.push_back(i);
      width.push_back(fields > 0 ? std::exchange(fields, 0) : NA_INTEGER);
    }
  }
  return Rcpp::List::create(Rcpp::Named("start") = start, Rcpp::Named("width") = width,
                            Rcpp::Named("open") = open, Rcpp::Named("end") = static_cast<int>(i));
}

// The offsets of the fields in these ascending `columns`, with a row for each of the `records`,
// which are offsets too. A field that a record lacks is the empty one at the end of the text.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix core_find_fields(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& records,
                                     const std::vector<int>& columns) {
  const DelimitedText text(bytes, sep);
  const int size = bytes.size();
  Rcpp::IntegerMatrix fields(records.size(), columns.size());
  for (int row = 0, rows = fields.nrow(); row < rows; ++row) {
    int start = records[row];
    for (int column = 1, j = 0; j < static_cast<int>(columns.size()); ++j) {
      for (; column < columns[j]; ++column) {
        const std::size_t end = text.field(start).end;
        start = text.separates(end) ? end + 1 : size;
      }
      fields(row, j) = start;
    }
  }
  return fields;
}

// The `code` of each field, and the first `text` with each code. Fields share a code if they are
// equal, or by `form` if only the digits of a "number" or the clock of a "time" differ. The hours
// 0, 1 to 11, 12 and 13 to 23 stay apart, as AM and PM treat them differently. A number with the
// digits of one that is `spared` shares none. Doubled quotes stay doubled.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_code_fields(const Rcpp::RawVector& bytes, const std::string& sep,
                            const Rcpp::IntegerVector& fields, const std::string& form,
                            const std::vector<double>& spared) {
  const DelimitedText text(bytes, sep);
  const bool number = form == "number";
  const bool time = form == "time";
  std::unordered_map<std::string, int> codes;
  std::vector<std::string> texts;
  std::string key;
  auto last = codes.end();
  Rcpp::IntegerVector code(fields.size());
  std::transform(fields.begin(), fields.end(), code.begin(), [&](int start) {
    const std::string_view cell = text.field(start).text;
    const bool masked =
        number && std::none_of(spared.begin(), spared.end(), [&](double other) {
          return std::abs(std::remainder(std::log10(scaled_digits(cell, 0) / other), 1)) < 1e-9;
        });
    const ClockText clock = time ? clock_of(cell) : ClockText{};
    mask_digits(key, cell, masked ? mantissa_of(cell) : clock.text);
    key += static_cast<char>(clock.hour / 12 * 12 + std::min(clock.hour % 12, 1));
    if (texts.empty() || last->first != key) {
      last = codes.try_emplace(key, texts.size() + 1).first;
    }
    if (codes.size() > texts.size()) {
      texts.emplace_back(cell);
    }
    return last->second;
  });
  return Rcpp::List::create(Rcpp::Named("code") = code, Rcpp::Named("text") = texts);
}

// As scaled_digits(), and NA where the `power` is.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_read_digits(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& fields,
                                     const Rcpp::IntegerVector& power) {
  const DelimitedText text(bytes, sep);
  Rcpp::NumericVector values(fields.size());
  std::transform(fields.begin(), fields.end(), power.begin(), values.begin(), [&](int at, int ten) {
    return ten == NA_INTEGER ? NA_REAL : scaled_digits(text.field(at).text, ten);
  });
  return values;
}

// The seconds since midnight or noon in each field of the form "time", or NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_read_clocks(const Rcpp::RawVector& bytes, const std::string& sep,
                                     const Rcpp::IntegerVector& fields) {
  const DelimitedText text(bytes, sep);
  Rcpp::NumericVector seconds(fields.size());
  std::transform(fields.begin(), fields.end(), seconds.begin(), [&](int start) {
    const ClockText clock = clock_of(text.field(start).text);
    if (clock.text.empty()) {
      return NA_REAL;
    }
    const std::string rest(clock.text.substr(clock.text.find(':')));
    const int minutes = 60 * (clock.hour % 12) + digits_before(rest, 3);
    return 60 * minutes + (rest.size() > 3 ? R_strtod(&rest[4], nullptr) : 0);
  });
  return seconds;
}
