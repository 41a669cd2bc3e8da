// Cache entries on their way to another search of the same problem, or to a checkpoint. Each item
// is the logarithm of its work and then a text, so news can be joined end to end.
#pragma once

#include <array>

#include "base/bytes.hpp"

namespace satcount {

// Calls `visit(log_work, text, whole item)`.
template <class Visit>
void for_each_item(std::string_view news, Visit&& visit) {
  for (ByteReader reader{news}; !reader.bytes.empty();) {
    const std::string_view before = reader.bytes;
    const uint32_t log_work = reader.number(64);
    const std::string_view text = reader.text();
    visit(log_work, text, before.substr(0, before.size() - reader.bytes.size()));
  }
}

// The items that were most work, and among equals the latest.
inline std::string dearest_news(std::string_view news, size_t most_bytes) {
  std::array<size_t, 64> sizes{};
  for_each_item(news, [&](uint32_t log_work, std::string_view, std::string_view item) {
    sizes[log_work] += item.size();
  });
  size_t excess = news.size() - std::min(news.size(), most_bytes), threshold = 0;
  for (; sizes[threshold] < excess; ++threshold) excess -= sizes[threshold];
  std::string kept;
  for_each_item(news, [&](uint32_t log_work, std::string_view, std::string_view item) {
    if (log_work == threshold && excess > 0)
      excess -= std::min(excess, item.size());
    else if (log_work >= threshold)
      kept += item;
  });
  return kept;
}

}  // namespace satcount
