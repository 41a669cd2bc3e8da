// The decisions of a search, each after those that it uses. A decision's value is the chance that
// its formula holds, if each variable is drawn by its weights. So a variable that no longer occurs
// needs no mention, and no large number is met until the search has succeeded.
#pragma once

#include <array>
#include <deque>

#include "simplify/problem.hpp"

namespace satcount {

class Trace {
 public:
  using Id = uint32_t;
  static constexpr Id never = 0, always = 1;

  // A decision is a sum of branches. A branch is a product of items, and then its end.
  enum class Kind : uint32_t { decision, literal, branch_end, last_end };
  class Item {
   public:
    // An end has the number of the branch's literals that have no weight.
    Item(Kind kind, uint32_t value) : word_(value << 2 | static_cast<uint32_t>(kind)) {}
    Kind kind() const { return static_cast<Kind>(word_ & 3); }
    uint32_t value() const { return word_ >> 2; }

   private:
    uint32_t word_;
  };

  // The items end with the end of a branch.
  Id add(std::span<const Item> items) {
    if (size_ >= 1u << 30) throw std::bad_alloc();
    for (Item item : items) items_.push_back(item);
    items_.back() = {Kind::last_end, items.back().value()};
    return size_++;
  }

  // The sum of weights. None may be negative.
  WideFloat rounded(Id root, const Problem& problem, Meter& meter) const;
  // The count of a problem without weights, modulo each of some odd numbers below 2^31.
  using Residues = std::array<uint32_t, 4>;
  Residues modulo(Id root, const Problem& problem, Residues moduli, Meter& meter) const;

 private:
  template <class Ring>
  typename Ring::Value evaluate(Id root, const Ring& ring, Meter& meter) const;

  std::deque<Item> items_;
  Id size_ = 2;
};

}  // namespace satcount
