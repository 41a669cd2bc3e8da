#include "decompose/graph.hpp"

namespace satcount {

Graph primal_graph(const ClauseList& clauses, size_t num_vars, Meter& meter) {
  constexpr size_t longest_clique = 64;
  const Groups<uint32_t> occurs = occurrences(clauses, num_vars, meter);
  std::vector<Vertex> hub_of(clauses.size(), no_var);
  auto num_vertices = static_cast<Vertex>(num_vars);
  for (uint32_t index = 0; index < clauses.size(); ++index)
    if (clauses[index].size() > longest_clique) hub_of[index] = num_vertices++;

  std::vector<std::pair<Vertex, Vertex>> edges;
  std::vector<Var> seen_from(num_vars, no_var);
  for (Var var = 0; var < num_vars; ++var)
    for (Lit own : {positive(var), negative(var)})
      for (uint32_t index : occurs[own]) {
        if (hub_of[index] != no_var) {
          edges.emplace_back(var, hub_of[index]);
          continue;
        }
        for (Lit lit : clauses[index])
          if (lit.var() > var && std::exchange(seen_from[lit.var()], var) != var)
            edges.emplace_back(var, lit.var());
        meter.charge(1 + clauses[index].size() / 2);
      }
  return Graph(num_vertices, [&](auto&& emit) {
    for (auto [from, to] : edges) {
      emit(from, to);
      emit(to, from);
      meter.charge(1);
    }
  });
}

}  // namespace satcount
