// The DIMACS reader on any bytes: it may refuse them, but the outcome must not depend on where they
// are cut, and what it accepts must load.
#include <cstdlib>
#include <tuple>

#include "dnf/dnf.hpp"
#include "parse/dimacs_parser.hpp"

namespace {

using namespace satcount;

struct TooLong {};

std::pair<std::string, Dimacs> parse(std::string_view text, size_t chunk, Meter& meter) {
  try {
    DimacsParser parser(meter);
    for (size_t start = 0; start < text.size(); start += chunk)
      parser.feed(text.substr(start, chunk));
    return {"", parser.finish()};
  } catch (const ParseError& error) {
    return {error.what(), {}};
  }
}

auto fields(const Dimacs& file) {
  return std::tie(file.num_vars, file.clauses, file.xors, file.shown, file.is_dnf,
                  file.weighted_literals, file.weights, file.multipliers, file.names,
                  file.warnings);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  Meter meter([] { throw TooLong(); }, 5'000'000);
  try {
    const auto [error, file] = parse(text, size + 1, meter);
    const auto [cut_error, cut_file] = parse(text, 1 + size % 13, meter);
    if (error != cut_error || fields(file) != fields(cut_file)) std::abort();
    if (!error.empty()) return 0;
    Source source{file.num_vars,
                  file.clauses,
                  file.xors,
                  {},
                  {},
                  file.weighted_literals,
                  file.weights,
                  file.unlisted_weigh_half};
    if (file.shown) source.shown = *file.shown;
    if (!file.is_dnf)
      load(source, meter);
    else if ((" " + file.weights).find(" -") == std::string::npos)
      load_dnf(source, meter);
  } catch (const TooLong&) {
  }
  return 0;
}
