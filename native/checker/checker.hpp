// A checker for proofs in the format SCPOG (Bryant, Tan and Heule 2025). This folder uses nothing
// from the other folders, so that a fault in the counter cannot hide a fault in its proof.
//
// A proof defines a graph, and shows that the formula implies its root; steps.cpp checks that.
// graph.cpp checks that the root implies the formula, and counts the root's models.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace satcount::checker {

// What is wrong with a proof.
struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Twice the index of a variable or a node, plus 1 if it is negated. Variables have their own
// numbers, and the nodes follow in the order of their definition.
using Literal = uint32_t;
using Literals = std::span<const Literal>;
using Poll = std::function<void()>;

struct Graph {
  enum class Kind : uint8_t { product, sum, witness };
  struct Node {
    Kind kind;
    uint64_t line;
    size_t end;  // of its children
  };

  uint32_t num_vars = 0;
  std::vector<bool> is_shown;   // by variable
  std::vector<Literal> inputs;  // the formula's clauses, each ended by 0
  std::vector<Node> nodes;
  std::vector<Literal> children;
  Literal root = 0;  // 0 if there is no model

  bool is_node(Literal literal) const { return literal / 2 > num_vars; }
  size_t index_of(Literal node) const { return node / 2 - num_vars - 1; }
  Literals children_of(size_t index) const {
    const size_t start = index ? nodes[index - 1].end : 0;
    return Literals(children).subspan(start, nodes[index].end - start);
  }
};

// The weights of a shown variable are whole numbers, in hexadecimal. Any other weighs 1 and 1.
struct Weights {
  uint32_t var;
  std::string if_true, if_false;
};

// Checks the rest of the proof, and returns the root's weighted count in hexadecimal, or nothing
// if the formula has no model.
std::optional<std::string> checked_count(const Graph& graph, std::span<const Weights> weights,
                                         const Poll& poll);

// Reads a proof, and checks each line as it comes.
class StepChecker {
 public:
  // Each clause ends in 0. Every literal and every shown variable must be within `num_vars`.
  StepChecker(uint32_t num_vars, std::span<const int32_t> clauses, std::span<const int32_t> shown);

  StepChecker(const StepChecker&) = delete;

  void feed(std::string_view text);
  Graph finish();

 private:
  // Numbers in a proof may leave gaps, so only the pages that are used take memory.
  class Table {
   public:
    // 0 if it has not been set.
    uint32_t get(uint32_t key) const {
      const size_t page = key / page_size;
      return page < pages_.size() && pages_[page] ? pages_[page][key % page_size] : 0;
    }
    void set(uint32_t key, uint32_t value);

   private:
    static constexpr uint32_t page_size = 512;
    std::vector<std::unique_ptr<uint32_t[]>> pages_;
  };

  [[noreturn]] void fail(const std::string& reason) const;
  bool skip_blanks();
  std::string_view word();
  int32_t number();
  Literal literal_of(int32_t number) const;
  void read_literals();

  void check_line();
  void check_derived(bool is_structural);
  void check_definition(Graph::Kind kind);
  Literal define(Graph::Kind kind, int32_t number);
  void make_true(Literal literal);
  void refute_by_hints(bool is_structural);
  void add_clause(Literals clause, bool is_structural);

  Graph graph_;
  Table nodes_, clauses_;        // by number: a node's literal, and a clause's place in `words_`
  std::vector<uint32_t> words_;  // twice a clause's size, plus 1 if it is structural; its literals
  int64_t last_clause_ = 0;
  int32_t root_ = -1;
  bool is_proved_ = false;

  std::string unfinished_line_;
  uint64_t line_ = 0;
  const char *at_ = nullptr, *end_ = nullptr;
  std::vector<Literal> literals_, trail_;
  std::vector<uint8_t> is_true_;  // by literal
};

}  // namespace satcount::checker
