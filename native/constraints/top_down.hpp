// The diagram of a CSP. A state holds only what the constraints across the cut have to remember:
//
//   - for a sum, its value so far, and one value for all those that can no longer fail;
//   - for values that all exclude each other, whether one has been taken;
//   - for a clause, whether it holds already;
//   - for a later variable, the values that are ruled out. A clause moves here once only its last
//     variable is left, so that different clauses with the same effect give the same state.
#pragma once

#include "constraints/csp.hpp"
#include "layered/builder.hpp"

namespace satcount {

class TopDown : public DiagramBuilder {
 public:
  TopDown(const Csp& csp, std::vector<Var> order, Meter& meter);

 private:
  // A part of the state, which is in use from its first layer to its last.
  struct Field {
    uint32_t first, last, width;
    uint32_t word = 0, shift = 0;

    uint64_t mask() const { return ~uint64_t{0} >> (64 - width) << shift; }
  };
  // What a layer does. Each of these has the number of a field.
  struct Setting {
    uint32_t field;
    ValueSet when;
    uint64_t bits;
    bool is_exclusive = false;  // the bits must not be set already
  };
  struct LastChance {
    uint32_t clause_field, field;
    uint64_t bits;
  };
  struct Addition {
    uint32_t field;
    const Csp::Sum* sum;
    const std::vector<int64_t>* weights;
    int64_t rest;  // the most that later variables add
  };
  struct Actions {
    std::vector<Setting> settings;
    std::vector<LastChance> last_chances;
    std::vector<Addition> additions;
    std::vector<uint32_t> ending;
  };
  static constexpr uint32_t no_field = UINT32_MAX;

  uint32_t add_field(uint32_t first, uint32_t last, size_t width);
  uint32_t ruled_out_field(Var var, uint32_t from);
  std::vector<uint8_t> plan_cliques(const Nogoods& nogoods);
  void plan_clause(Csp::Clause clause);
  void plan_sum(const Csp::Sum& sum);
  void place_fields();
  void bound_layers();
  std::vector<Label> start_layer(size_t index) override;
  void expand(const uint64_t* state) override;
  bool finish_state(size_t value);

  const Csp& csp_;
  const std::vector<Var> order_;
  std::vector<uint32_t> position_, ruled_out_;  // by variable
  std::vector<uint32_t> last_effect_;           // the last layer that a variable's value matters to
  std::vector<double> log_growth_;              // of the bound on the states, before each layer
  std::vector<Field> fields_;
  std::vector<Actions> actions_;

  // The layer in hand. The first two have so many words for each value.
  std::vector<uint64_t> forbidden_, set_, kept_, state_;
  std::vector<Field> domains_;  // those that it may empty
  const Actions* current_ = nullptr;
};

// A few orders of the variables that may give small diagrams, the most promising first.
std::vector<std::vector<Var>> promising_orders(const Csp& csp, uint64_t budget, Meter& meter);

}  // namespace satcount
