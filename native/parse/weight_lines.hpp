// The weight lines of a file, and the rules by which each dialect fills in what they leave out.
#pragma once

#include <span>
#include <string_view>

#include "base/meter.hpp"
#include "parse/dimacs.hpp"

namespace satcount {

class WeightLines {
 public:
  void add(int32_t literal, std::string_view weight, uint64_t line);
  bool empty() const { return entries_.empty(); }
  // Writes both weights of each listed variable that the file shows, or that is among `hinted`,
  // which is sorted.
  void resolve(Dialect dialect, std::span<const int32_t> hinted, Dimacs& file, Meter& meter);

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
