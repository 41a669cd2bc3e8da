// A plain WalkSAT loop with cached break counts, as a yardstick for SampleSat. It reads the number
// of variables, the number of flips and then 3-CNF clauses, and prints its flips a second.
#include <array>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <vector>

int main() {
  int num_vars = 0;
  long flips = 0;
  std::cin >> num_vars >> flips;
  std::vector<std::array<int, 3>> clauses;
  for (std::array<int, 3> clause; std::cin >> clause[0] >> clause[1] >> clause[2];)
    clauses.push_back(clause);

  uint64_t state = 1;
  const auto below = [&](size_t bound) {
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state >> 32) * bound >> 32;
  };
  std::vector<std::vector<int>> occurs(2 * num_vars + 1);
  std::vector<int> sign(num_vars + 1, 1), breaks(num_vars + 1), falsified;
  std::vector<int> num_true(clauses.size()), true_vars(clauses.size()), position(clauses.size());
  const auto falsify = [&](int clause) {
    position[clause] = static_cast<int>(falsified.size());
    falsified.push_back(clause);
  };
  for (int clause = 0; clause < std::ssize(clauses); ++clause) {
    for (int literal : clauses[clause]) {
      occurs[num_vars + literal].push_back(clause);
      if (literal > 0) ++num_true[clause], true_vars[clause] ^= literal;
    }
    if (num_true[clause] == 0) falsify(clause);
    if (num_true[clause] == 1) ++breaks[true_vars[clause]];
  }

  const auto started = std::chrono::steady_clock::now();
  long done = 0;
  for (; done < flips && !falsified.empty(); ++done) {
    const auto& chosen = clauses[falsified[below(falsified.size())]];
    int var = std::abs(chosen[0]);
    for (int literal : chosen)
      if (breaks[std::abs(literal)] < breaks[var]) var = std::abs(literal);
    if (breaks[var] > 0 && below(2)) var = std::abs(chosen[below(3)]);
    sign[var] = -sign[var];
    for (int clause : occurs[num_vars + sign[var] * var]) {
      if (++num_true[clause] == 1) {
        position[falsified[position[clause]] = falsified.back()] = position[clause];
        falsified.pop_back();
        ++breaks[var];
      } else if (num_true[clause] == 2) {
        --breaks[true_vars[clause]];
      }
      true_vars[clause] ^= var;
    }
    for (int clause : occurs[num_vars - sign[var] * var]) {
      true_vars[clause] ^= var;
      if (--num_true[clause] == 0) {
        falsify(clause);
        --breaks[var];
      } else if (num_true[clause] == 1) {
        ++breaks[true_vars[clause]];
      }
    }
  }
  std::cout << done /
                   std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count()
            << '\n';
}
