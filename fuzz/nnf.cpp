// The circuit reader on any bytes: it may refuse them, but what it accepts must count the same
// after it is written in either format and read again.
#include <cstdlib>

#include "circuit/evaluate.hpp"
#include "circuit/nnf_parser.hpp"
#include "circuit/nnf_writer.hpp"

namespace {

using namespace satcount;

struct TooLong {};

NnfFile parse(const std::vector<std::string>& pieces, Meter& meter) {
  NnfParser parser(meter);
  for (const std::string& piece : pieces) parser.feed(piece);
  return parser.finish();
}

// The share of all assignments, times 2^scale.
Integer scaled_count(const Circuit& circuit, uint32_t scale, Meter& meter) {
  const CircuitWeights weights(circuit, {}, "", false, meter);
  Integer count = exact_values({circuit, weights, {}, meter})[circuit.root()];
  return count <<= scale - circuit.num_vars();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  Meter meter([] { throw TooLong(); }, 5'000'000);
  try {
    NnfFile file;
    try {
      file = parse({text.substr(0, size / 3), text.substr(size / 3)}, meter);
    } catch (const ParseError&) {
      return 0;
    }
    const uint32_t scale = file.circuit.num_vars();
    const Integer count = scaled_count(file.circuit, scale, meter);
    for (const auto& written :
         {c2d_text(file.circuit, file.num_vars, "", meter), d4_text(file.circuit, "", meter)})
      if (scaled_count(parse(written, meter).circuit, scale, meter) != count) std::abort();
  } catch (const TooLong&) {
  }
  return 0;
}
