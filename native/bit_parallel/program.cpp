#include "bit_parallel/program.hpp"

#include <algorithm>

#include "simplify/gates.hpp"

namespace satcount {

namespace {

using Instruction = BitProgram::Instruction;

SATCOUNT_WIDE void execute(const Instruction* next, const Instruction* end, uint64_t* registers) {
  for (; next != end; ++next) {
    const uint64_t *left = registers + next->left, *right = registers + next->right,
                   *addend = registers + next->addend;
    uint64_t result[Lanes::num_words];  // the target may be one of the operands
    for (size_t word = 0; word < Lanes::num_words; ++word)
      result[word] =
          ((left[word] ^ next->flip_left) & (right[word] ^ next->flip_right)) ^ addend[word];
    uint64_t* target = registers + next->target;
    for (size_t word = 0; word < Lanes::num_words; ++word) target[word] = result[word];
  }
}

}  // namespace

// Emits steps in which each value has a register of its own.
class BitProgram::Compiler {
 public:
  Compiler(BitProgram& program, const ClauseList& clauses, size_t num_vars,
           std::span<const Var> inputs, Meter& meter)
      : program_(program),
        clauses_(clauses),
        meter_(meter),
        occurs_(occurrences(clauses, num_vars, meter)),
        closure_(clauses, occurs_, meter),
        operands_(num_vars, unset),
        defining_(num_vars, no_lit),
        marked_(num_vars),
        next_value_(static_cast<uint32_t>(first_input + inputs.size())) {
    for (uint32_t index = 0; index < inputs.size(); ++index) {
      closure_.give(inputs[index]);
      operands_[inputs[index]] = 2 * (first_input + index);
    }
    closure_.close();
  }

  size_t compile() {
    fill_buckets();
    for (Var var : closure_.order()) {
      const bool is_gate = operands_[var] == unset;
      if (is_gate) defining_[var] = {var, literals_in(negative(var)) < literals_in(positive(var))};
      for (Lit lit : {positive(var), negative(var)})
        for (uint32_t index : buckets_[lit])
          if (!is_gate || (lit != defining_[var] && !clashes_with_all(index, buckets_[~lit], var)))
            check(clauses_[index]);
    }
    for (Lit lit : program_.residue_.literals()) {
      if (!closure_.is_known(lit.var()) || std::exchange(marked_[positive(lit.var())], 1)) continue;
      program_.frontier_.push_back(lit.var());
    }
    for (Var var : program_.frontier_) marked_[positive(var)] = 0;
    for (Var var : program_.frontier_) {
      compute(var);
      program_.frontier_operands_.push_back(operands_[var]);
    }
    return next_value_;
  }

 private:
  static constexpr Operand unset = UINT32_MAX, zero = 2 * zero_register, one = zero + 1;

  // Each clause goes to its literal that became known last.
  void fill_buckets() {
    std::vector<Lit> owners;
    for (Lits clause : clauses_) {
      const Lit last =
          std::ranges::max(clause, {}, [&](Lit lit) { return closure_.position(lit.var()); });
      owners.push_back(closure_.is_known(last.var()) ? last : no_lit);
      if (owners.back() == no_lit) program_.residue_.add(clause);
      meter_.charge(clause.size());
    }
    buckets_ = Groups<uint32_t>(occurs_.size(), [&](auto&& emit) {
      for (uint32_t index = 0; index < owners.size(); ++index)
        if (owners[index] != no_lit) emit(owners[index].code(), index);
    });
  }

  size_t literals_in(Lit lit) const {
    size_t total = 0;
    for (uint32_t index : buckets_[lit]) total += clauses_[index].size() - 1;
    return total;
  }

  // True if the clause and each of the others are opposed in a variable besides `except`, so that
  // they never force it at the same time.
  bool clashes_with_all(uint32_t index, std::span<const uint32_t> others, Var except) {
    constexpr size_t most_compared = 64;
    if (others.size() > most_compared) return false;
    for (Lit lit : clauses_[index]) marked_[lit] = lit.var() != except;
    const bool clashes = std::ranges::all_of(others, [&](uint32_t other) {
      return clauses_[other].size() <= most_compared &&
             std::ranges::any_of(clauses_[other], [&](Lit lit) { return marked_[~lit]; });
    });
    for (Lit lit : clauses_[index]) marked_[lit] = 0;
    meter_.charge(2 + 2 * others.size());
    return clashes;
  }

  Operand emit(Operand left, Operand right, Operand addend) {
    program_.steps_.push_back({next_value_, left, right, addend & ~1u});
    return 2 * next_value_++ + (addend & 1);
  }

  // Two operands whose conjunction says that the clause is false, apart from `except`.
  std::pair<Operand, Operand> falsified(Lits clause, Var except) {
    Operand earlier = one, last = one;
    for (Lit lit : clause) {
      if (lit.var() == except) continue;
      earlier = earlier == one ? last : emit(earlier, last, zero);
      last = operands_[lit.var()] ^ !lit.negative();
    }
    meter_.charge(2 * clause.size());
    return {earlier, last};
  }

  // The defining literal is true where one of its clauses forces it. Since the variable is a gate,
  // the opposite is forced everywhere else.
  void emit_gate(Var var) {
    const auto bucket = buckets_[defining_[var]];
    Operand forced = zero;
    for (size_t done = 0; done < bucket.size(); ++done) {
      auto [left, right] = falsified(clauses_[bucket[done]], var);
      if (done == 0 || clashes_with_all(bucket[done], bucket.first(done), var))
        forced = emit(left, right, forced);
      else
        forced = emit(forced ^ 1, (left == one ? right : emit(left, right, zero)) ^ 1, zero) ^ 1;
    }
    operands_[var] = forced ^ defining_[var].negative();
  }

  // Gates are emitted on demand, depth first, so that those no check needs cost nothing and a
  // batch whose lanes have all failed can stop early.
  void compute(Var root) {
    if (operands_[root] == unset) pending_.push_back(root);
    while (!pending_.empty()) {
      const Var var = pending_.back();
      if (operands_[var] == unset) {
        for (uint32_t index : buckets_[defining_[var]])
          for (Lit lit : clauses_[index])
            if (lit.var() != var && operands_[lit.var()] == unset) pending_.push_back(lit.var());
        if (pending_.back() != var) continue;
        emit_gate(var);
      }
      pending_.pop_back();
    }
  }

  void check(Lits clause) {
    for (Lit lit : clause) compute(lit.var());
    const auto [left, right] = falsified(clause, no_var);
    const Operand fails = left == one ? right : emit(left, right, zero);
    program_.steps_.push_back({alive_register, 2 * alive_register, fails ^ 1, zero});
  }

  BitProgram& program_;
  const ClauseList& clauses_;
  Meter& meter_;
  const Groups<uint32_t> occurs_;
  GateClosure closure_;
  Groups<uint32_t> buckets_;
  std::vector<Operand> operands_;
  std::vector<Lit> defining_;
  LitMap<uint8_t> marked_;
  std::vector<Var> pending_;
  uint32_t next_value_;
};

BitProgram::BitProgram(const ClauseList& clauses, size_t num_vars, std::span<const Var> inputs,
                       Meter& meter)
    : num_inputs_(inputs.size()) {
  allocate_registers(Compiler(*this, clauses, num_vars, inputs, meter).compile(), meter);
}

// Reusing the registers of dead values keeps a large program inside the processor's cache. This
// goes backwards: a value gets its register at its last use, and gives it up at its own step.
void BitProgram::allocate_registers(size_t num_values, Meter& meter) {
  constexpr uint32_t none = UINT32_MAX;
  const auto num_fixed = static_cast<uint32_t>(first_input + num_inputs_);
  std::vector<uint32_t> register_of(num_values, none), spare;
  std::iota(register_of.begin(), register_of.begin() + num_fixed, 0u);
  uint32_t num_registers = num_fixed;
  const auto place = [&](Operand& operand) {
    uint32_t& chosen = register_of[operand / 2];
    if (chosen == none) {
      if (spare.empty()) spare.push_back(num_registers++);
      chosen = spare.back();
      spare.pop_back();
    }
    operand = 2 * chosen + (operand & 1);
  };

  for (Operand& operand : frontier_operands_) place(operand);
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    step->target = register_of[step->target];
    if (step->target >= num_fixed) spare.push_back(step->target);
    for (Operand* operand : {&step->left, &step->right, &step->addend}) place(*operand);
    meter.charge(3);
  }
  grow(registers_, num_registers, {}, meter);

  constexpr auto words = static_cast<uint32_t>(Lanes::num_words);
  code_.reserve(steps_.size());
  for (const Step& step : std::exchange(steps_, {})) {
    meter.charge(3);
    code_.push_back({0 - uint64_t{step.left & 1}, 0 - uint64_t{step.right & 1}, step.target * words,
                     step.left / 2 * words, step.right / 2 * words, step.addend / 2 * words});
  }
}

Lanes BitProgram::run(const Lanes& lanes, Meter& meter) {
  constexpr size_t steps_between_looks = 64;
  Lanes& alive = registers_[alive_register] = lanes;
  size_t done = 0;
  while (done < code_.size() && alive.any()) {
    const size_t end = std::min(done + steps_between_looks, code_.size());
    execute(code_.data() + done, code_.data() + end, registers_.front().words);
    done = end;
  }
  meter.charge(4 + done / 2);
  return alive;
}

Lanes BitProgram::frontier_value(size_t index) const {
  const Operand operand = frontier_operands_[index];
  return registers_[operand / 2] ^ Lanes::filled(operand & 1);
}

}  // namespace satcount
