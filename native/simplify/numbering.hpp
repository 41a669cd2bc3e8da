// From the user's variable numbers to dense ones.
#pragma once

#include <bit>
#include <cstdlib>

#include "base/literal.hpp"

namespace satcount {

// Numbers the names that occur, in order. A bit for each possible name would be 12 MB at the limit,
// so the bits are kept in pages, and only pages with a name in them exist.
class Numbering {
 public:
  explicit Numbering(uint32_t num_vars) : page_of_(num_vars / names_in_page + 1, absent) {}

  void add(std::span<const int32_t> literals, Meter& meter) {
    for (int32_t literal : literals) {
      const auto name = static_cast<uint32_t>(std::abs(literal));
      uint32_t& page = page_of_.at(name / names_in_page);
      if (page == absent) {
        page = static_cast<uint32_t>(words_.size());
        words_.resize(words_.size() + names_in_page / 32);
      }
      words_[page + name % names_in_page / 32].present |= uint32_t{name != 0} << name % 32;
      meter.charge(1);
    }
  }

  // Ends the adding, and returns the names in order.
  std::vector<uint32_t> close() {
    std::vector<uint32_t> names;
    for (uint32_t page = 0; page < page_of_.size(); ++page)
      for (uint32_t index = 0; page_of_[page] != absent && index < names_in_page / 32; ++index) {
        Word& word = words_[page_of_[page] + index];
        word.first_var = static_cast<Var>(names.size());
        for (uint32_t rest = word.present; rest; rest &= rest - 1)
          names.push_back(page * names_in_page + 32 * index + std::countr_zero(rest));
      }
    return names;
  }

  Lit operator()(int32_t literal) const {
    const auto name = static_cast<uint32_t>(std::abs(literal));
    const Word& word = words_[page_of_[name / names_in_page] + name % names_in_page / 32];
    return {word.first_var + std::popcount(word.present & ((1u << name % 32) - 1)), literal < 0};
  }

 private:
  static constexpr uint32_t names_in_page = 2048, absent = UINT32_MAX;
  struct Word {
    uint32_t present = 0;
    Var first_var = 0;
  };
  std::vector<uint32_t> page_of_;
  std::vector<Word> words_;
};

}  // namespace satcount
