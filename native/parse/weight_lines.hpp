// The weight lines of a file, and the rules by which each dialect fills in what they leave out.
#pragma once

#include <string_view>

#include "base/meter.hpp"
#include "parse/dimacs.hpp"

namespace satcount {

class WeightLines {
 public:
  enum class Dialect {
    competition,       // c p weight LIT W 0
    competition_2020,  // w LIT W 0
    cachet,            // w VAR P
  };

  void add(int32_t literal, std::string_view weight, uint64_t line);
  bool empty() const { return entries_.empty(); }
  // Writes both weights of each listed variable that the file shows.
  void resolve(Dialect dialect, Dimacs& file, Meter& meter);

 private:
  struct Entry {
    int32_t literal;
    uint32_t length;
    size_t start;
    uint64_t line;
  };

  std::string_view text(const Entry& entry) const {
    return std::string_view(texts_).substr(entry.start, entry.length);
  }
  void drop_repeats(Meter& meter);

  std::vector<Entry> entries_;
  std::string texts_;
};

}  // namespace satcount
