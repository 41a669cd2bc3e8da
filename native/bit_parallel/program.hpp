// A formula as a straight-line program over 512 assignments at once: it computes the gates that the
// inputs define, and checks the clauses that the gates do not satisfy by construction.
#pragma once

#include "base/clause_list.hpp"
#include "base/meter.hpp"
#include "bit_parallel/lanes.hpp"

namespace satcount {

class BitProgram {
 public:
  BitProgram(const ClauseList& clauses, size_t num_vars, std::span<const Var> inputs, Meter& meter);

  // To be filled before a run, which leaves them as they are.
  std::span<Lanes> inputs() { return std::span(registers_).subspan(first_input, num_inputs_); }
  // Those of the lanes that pass every check.
  Lanes run(const Lanes& lanes, Meter& meter);

  // The clauses with a variable that no gate defines. The program does not check them.
  const ClauseList& residue() const { return residue_; }
  // The variables of the residue that the program does compute.
  std::span<const Var> frontier() const { return frontier_; }
  // Valid after a run in which some lane passed.
  Lanes frontier_value(size_t index) const;
  size_t size() const { return code_.size(); }

  // target = ((left ^ flip_left) & (right ^ flip_right)) ^ addend, on registers. One form for every
  // instruction keeps branches out of the loop.
  struct Instruction {
    uint64_t flip_left, flip_right;
    uint32_t target, left, right, addend;  // in words from the first register
  };

 private:
  // A value's number times two, plus one for its complement.
  using Operand = uint32_t;
  // An instruction before registers are allocated. The addend is never complemented.
  struct Step {
    uint32_t target;
    Operand left, right, addend;
  };
  class Compiler;
  static constexpr uint32_t zero_register = 0, alive_register = 1, first_input = 2;

  void allocate_registers(size_t num_values, Meter& meter);

  size_t num_inputs_;
  std::vector<Step> steps_;
  std::vector<Instruction> code_;
  std::vector<Lanes> registers_;
  ClauseList residue_;
  std::vector<Var> frontier_;
  std::vector<Operand> frontier_operands_;
};

}  // namespace satcount
