// Cache entries on their way to another search of the same problem, or to a checkpoint. Each item
// is the logarithm of its work and then a text, so entries can be joined end to end.
#pragma once

#include <array>

#include "base/bytes.hpp"

namespace satcount {

// Calls `visit(log_work, text, whole item)`.
template <class Visit>
void for_each_item(std::string_view entries, Visit&& visit) {
  for (ByteReader reader{entries}; !reader.bytes.empty();) {
    const std::string_view before = reader.bytes;
    const uint32_t log_work = reader.number(64);
    const std::string_view text = reader.text();
    visit(log_work, text, before.substr(0, before.size() - reader.bytes.size()));
  }
}

// The items that were most work, and among equals the latest.
inline std::string most_expensive_entries(std::string_view entries, size_t most_bytes) {
  std::array<size_t, 64> sizes{};
  for_each_item(entries, [&](uint32_t log_work, std::string_view, std::string_view item) {
    sizes[log_work] += item.size();
  });
  size_t excess = entries.size() - std::min(entries.size(), most_bytes), threshold = 0;
  for (; sizes[threshold] < excess; ++threshold) excess -= sizes[threshold];
  std::string kept;
  for_each_item(entries, [&](uint32_t log_work, std::string_view, std::string_view item) {
    if (log_work == threshold && excess > 0)
      excess -= std::min(excess, item.size());
    else if (log_work >= threshold)
      kept += item;
  });
  return kept;
}

}  // namespace satcount
