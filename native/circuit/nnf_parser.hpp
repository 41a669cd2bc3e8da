// A streaming reader for circuits in the formats of c2d and d4.
#pragma once

#include <string>
#include <string_view>

#include "circuit/circuit.hpp"
#include "parse/dimacs.hpp"

namespace satcount {

struct NnfFile {
  Circuit circuit;
  uint32_t num_vars = 0;  // from c2d's header, or the largest that d4's format mentions
  bool states_num_vars = false;
  std::string remark;  // what follows `c satcount`
  uint64_t remark_line = 0;
  std::string names;  // as in Dimacs
  std::vector<std::string> warnings;
};

class NnfParser {
 public:
  explicit NnfParser(Meter& meter) : meter_(meter) {}

  // Takes the next bytes, cut anywhere. Both calls throw ParseError.
  void feed(std::string_view bytes);
  NnfFile finish();

 private:
  enum class Format { unknown, c2d, d4 };
  struct Declared {
    char kind;
    uint64_t line;
  };
  struct Arc {
    uint32_t from, to;
    size_t first_literal, end_literal;
    uint64_t line;
  };

  void read_line(std::string_view line);
  void read_comment();
  std::string_view next_word();
  int64_t next_integer(const char* expected);
  Node to_literal(int64_t literal);
  Node record(Node gate, uint64_t line);
  [[noreturn]] void fail(const std::string& cause) const { throw ParseError(line_, cause); }

  void read_header();
  void read_c2d_node(char kind);
  Node finish_c2d();

  uint32_t declared(int64_t number) const;
  void read_declaration(char kind);
  void read_arc();
  Node finish_d4();

  Meter& meter_;
  NnfFile file_;
  Circuit raw_;                  // as the file has it, not yet smooth
  std::vector<uint64_t> lines_;  // by gate
  std::string unfinished_;
  std::string_view rest_;
  uint64_t line_ = 0, last_line_ = 0;
  bool after_carriage_return_ = false;
  Format format_ = Format::unknown;
  std::vector<Node> children_;

  int64_t announced_nodes_ = 0;
  std::vector<Node> nodes_;

  std::unordered_map<int64_t, uint32_t> index_of_;
  std::vector<Declared> declared_;
  std::vector<Arc> arcs_;
  std::vector<Node> arc_literals_;
};

}  // namespace satcount
